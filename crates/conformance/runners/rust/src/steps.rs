//! The operations on an array: one entry for each.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use atomic_array::{
    AddError, AtomicArray, CompareError, Error, Operation, Signedness, WaitError, WaitOutcome,
};

use crate::loops::repeat;
use crate::text::{Number, Reply, byte_order, done, list, name_of, narrow, one};

/// How many `wait_async` calls have been woken.
static WOKEN: (Mutex<u64>, Condvar) = (Mutex::new(0), Condvar::new());

fn bit(result: Result<bool, Error>) -> Reply {
    one(result.map(u8::from))
}

fn waited(result: Result<WaitOutcome, WaitError>) -> Reply {
    match result {
        Err(WaitError::TooManyWaiters) => Err("unavailable".into()),
        result => one(result.map(name_of)),
    }
}

pub fn merge<T: Number>(array: &AtomicArray<T>, source: &AtomicArray<T>, code: u64) -> Reply {
    done(array.merge(source, Operation::from_code(code as u32).unwrap()))
}

pub fn perform<T: Number>(array: &AtomicArray<T>, name: &str, arguments: &[u64]) -> Reply {
    let index = arguments.first().map_or(0, |&index| narrow(index));
    let value = |position: usize| T::of(arguments[position]);
    let wide = |position: usize| {
        i128::from(arguments[position] as i64) << 64 | i128::from(arguments[position + 1])
    };
    let plus = |old: T| T::of(old.bits().wrapping_add(arguments[1]));
    match name {
        "size" => list([array.size()]),
        "signedness" => list([u8::from(array.signedness() == Signedness::Signed)]),
        "is_lock_free" => list([u8::from(atomic_array::is_lock_free())]),
        "get" => one(array.get(index)),
        "get_or" => list([array.get_or(index, value(1))]),
        "set" => done(array.set(index, value(1))),
        "add" => done(array.add(index, value(1))),
        "subtract" => done(array.subtract(index, value(1))),
        "add_get" => one(array.add_get(index, value(1))),
        "exchange" => one(array.exchange(index, value(1))),
        "fetch_add" => one(array.fetch_add(index, value(1))),
        "fetch_subtract" => one(array.fetch_subtract(index, value(1))),
        "fetch_and" => one(array.fetch_and(index, value(1))),
        "fetch_or" => one(array.fetch_or(index, value(1))),
        "fetch_xor" => one(array.fetch_xor(index, value(1))),
        "fetch_min" => one(array.fetch_min(index, value(1))),
        "fetch_max" => one(array.fetch_max(index, value(1))),
        "compare_exchange" => match array.compare_exchange(index, value(1), value(2)) {
            Err(CompareError::Failed { actual }) => Err(format!("failed {actual}")),
            result => done(result),
        },
        "add_within" => match array.add_within(index, wide(1), wide(3), wide(5)) {
            Err(AddError::OutOfRange { current }) => Err(format!("out_of_range {current}")),
            result => one(result),
        },
        "update" => one(array.update(index, plus)),
        "try_update" => one(array.try_update(index, |old| {
            (old.bits() % 2 == 0).then(|| plus(old)).ok_or(())
        })),
        "bit_get" => bit(array.get_bit(arguments[0])),
        "bit_set" => bit(array.set_bit(arguments[0])),
        "bit_clear" => bit(array.clear_bit(arguments[0])),
        "bit_toggle" => bit(array.toggle_bit(arguments[0])),
        "bit_set_many" => done(array.set_bits(arguments)),
        "bit_test_many" => list(
            array
                .test_bits(arguments)
                .map_err(name_of)?
                .into_iter()
                .map(u8::from),
        ),
        "count_ones" => list([array.count_ones()]),
        "to_list" => list(array.to_vec()),
        "cells" => {
            let in_use = (0..)
                .zip(array.values().map(T::bits))
                .filter(|it| it.1 != 0);
            list(in_use.flat_map(|(index, bits)| [index, bits >> 32, bits & 0xFFFF_FFFF]))
        }
        "fold" => list(array.values()),
        "fold_until" => list(array.values().take(index)),
        "to_bytes" => list(array.to_bytes(byte_order(arguments[0]))),
        "fill" => {
            array.fill(value(0));
            Ok(String::new())
        }
        "sum" => list([array.sum()]),
        "drain" => list(array.drain()),
        "get_many" => {
            let indexes: Vec<_> = arguments.iter().map(|&index| narrow(index)).collect();
            list(array.get_many(&indexes).map_err(name_of)?)
        }
        "add_many" => {
            let pairs: Vec<_> = arguments
                .chunks(2)
                .map(|pair| (narrow(pair[0]), T::of(pair[1])))
                .collect();
            done(array.add_many(&pairs))
        }
        "merge_self" => merge(array, array, arguments[0]),
        "wait" => waited(array.wait(index, value(1), Duration::from_millis(arguments[2]))),
        "wait_forever" => waited(array.wait_forever(index, value(1))),
        "wait_async" => {
            let record = |outcome| {
                *WOKEN.0.lock().unwrap() += u64::from(outcome == WaitOutcome::Woken);
                WOKEN.1.notify_all();
            };
            done(array.wait_async(index, value(1), None, record))
        }
        "woken" => list([*WOKEN
            .1
            .wait_while(WOKEN.0.lock().unwrap(), |woken| *woken < arguments[0])
            .unwrap()]),
        "notify" => one(array.notify(index, narrow(arguments[1]))),
        "notify_all" => one(array.notify_all(index)),
        "flush" => done(array.flush()),
        _ => list(repeat(array, name, arguments)),
    }
}
