//! The table of operations: each one's name, its arguments, and what it means.
//!
//! The cases that try an operation and the way that each runner gets it follow
//! from its row. Nothing here is shared with the core.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::reply::{Outcome, Reply, done, list, one, with_number, words};
use super::row::Kind::*;
use super::row::{Row, bit, cell, making, math, waiting, whole};
use super::state::{Array, Cell, State};
use crate::number::{power, small, wrap};

/// In a meaning, `c` is the cell, `s` the state and `a` the arguments, without
/// the index of a cell or the signedness of words.
#[rustfmt::skip]
pub const OPERATIONS: &[Row] = &[
    making("new", &[Count, Flag], |s, a| s.create(&a[1], &a[0], &[])),
    making("new_lenient", &[Count, Flag], |s, a| s.create(&a[1], (&a[0]).max(&1.into()), &[])).gleam_only(),
    making("from_list", &[Flag], |s, a| s.create(&a[0], &(a.len() - 1).into(), &a[1..])).then_many(&[Value]),
    making("from_bytes", &[Flag, Flag], from_bytes).then_many(&[Byte]),

    cell("get", &[Index], |c, _| one(c.old.clone())),
    cell("set", &[Index, Value], |c, a| c.write(a[0].clone())),
    cell("add", &[Index, Value], |c, a| c.write(&c.old + &a[0])),
    cell("subtract", &[Index, Value], |c, a| c.write(&c.old - &a[0])),
    cell("add_get", &[Index, Value], |c, a| c.update(&c.old + &a[0])),
    cell("exchange", &[Index, Value], |c, a| c.fetch(a[0].clone())),
    cell("fetch_add", &[Index, Value], |c, a| c.fetch(&c.old + &a[0])),
    cell("fetch_subtract", &[Index, Value], |c, a| c.fetch(&c.old - &a[0])),
    cell("fetch_and", &[Index, Value], |c, a| c.fetch(&c.old & &a[0])),
    cell("fetch_or", &[Index, Value], |c, a| c.fetch(&c.old | &a[0])),
    cell("fetch_xor", &[Index, Value], |c, a| c.fetch(&c.old ^ &a[0])),
    cell("fetch_min", &[Index, Value], |c, a| c.fetch(c.wrap(&a[0]).min(c.old.clone()))),
    cell("fetch_max", &[Index, Value], |c, a| c.fetch(c.wrap(&a[0]).max(c.old.clone()))),
    cell("compare_exchange", &[Index, Expected, Replacement], compare_exchange),
    cell("add_within", &[Index, Amount, Minimum, Maximum], add_within),
    cell("update", &[Index, Value], update),
    cell("try_update", &[Index, Value], try_update),
    whole("get_or", &[Index, Fallback], get_or).with_word_form(),

    waiting("wait", &[Index, Expected, Milliseconds], wait),
    waiting("wait_forever", &[Index, Expected], wait),
    waiting("wait_async", &[Index, Expected], wait_async),
    whole("notify", &[Index, Count], notify),
    whole("notify_all", &[Index], |s, a| s.array.wake(&a[0], usize::MAX)),

    bit("bit_get", |old| old),
    bit("bit_set", |_| true),
    bit("bit_clear", |_| false),
    bit("bit_toggle", |old| !old),
    whole("bit_set_many", &[], |s, a| bits(s, a, |_| true).and(done())).then_many(&[Bit]),
    whole("bit_test_many", &[], |s, a| bits(s, a, |old| old)).then_many(&[Bit]),
    whole("count_ones", &[], count_ones),

    whole("size", &[], |s, _| one(s.array.cells.len())),
    whole("signedness", &[], |s, _| one(u8::from(s.array.signed))),
    whole("is_lock_free", &[], |_, _| one(1)),
    whole("to_list", &[], |s, _| list(s.array.cells.clone())),
    whole("to_bytes", &[Flag], to_bytes),
    whole("cells", &[], cells),
    whole("fold", &[], |s, _| list(s.array.cells.clone())),
    whole("fold_until", &[Visits], |s, a| list(s.array.cells.iter().take(small(&a[0])).cloned().collect())),
    whole("sum", &[], |s, _| one(wrap(&s.array.cells.iter().sum(), s.array.signed))),
    whole("drain", &[], |s, _| list(s.array.cells.iter_mut().map(std::mem::take).collect())),
    whole("fill", &[Value], fill),
    whole("get_many", &[], get_many).then_many(&[Index]),
    whole("add_many", &[], add_many).then_many(&[Index, Value]),
    whole("merge", &[Merge], |s, a| merge(&mut s.array, &s.previous, &a[0])),
    whole("merge_self", &[Merge], |s, a| { let copy = s.array.clone(); merge(&mut s.array, &copy, &a[0]) }),

    math("math_add", &[Flag, Value, Value], |signed, a| word(&a[0] + &a[1], signed)),
    math("math_subtract", &[Flag, Value, Value], |signed, a| word(&a[0] - &a[1], signed)),
    math("math_multiply", &[Flag, Value, Value], |signed, a| word(&a[0] * &a[1], signed)),
    math("math_and", &[Flag, Value, Value], |signed, a| word(&a[0] & &a[1], signed)),
    math("math_or", &[Flag, Value, Value], |signed, a| word(&a[0] | &a[1], signed)),
    math("math_xor", &[Flag, Value, Value], |signed, a| word(&a[0] ^ &a[1], signed)),
    math("math_not", &[Flag, Value], |signed, a| word(-&a[0] - 1, signed)),
    math("math_compare", &[Flag, Value, Value], |signed, a| one((wrap(&a[0], signed) - wrap(&a[1], signed)).signum())),
    math("math_shift_left", &[Flag, Value, Places], |signed, a| word(shift(wrap(&a[0], false), &a[1]), signed)),
    math("math_shift_right", &[Flag, Value, Places], |signed, a| word(shift(wrap(&a[0], signed), &-&a[1]), signed)),
    math("math_halves", &[Flag, Value], |_, a| list(<[_; 2]>::from(wrap(&a[0], false).div_rem(&power(32))).into())),
    math("math_join", &[Flag, Half, Half], |signed, a| word(&a[0] * power(32) + a[1].mod_floor(&power(32)), signed)),
];

type Combine = fn(&BigInt, &BigInt) -> BigInt;

/// The code of a merge that subtracts. Rust and C have it, and Gleam does not.
pub const SUBTRACT: u8 = 1;

/// The codes that `merge` takes, and what each does.
pub const MERGES: [(u8, Combine); 7] = [
    (0, |left, right| left + right),
    (SUBTRACT, |left, right| left - right),
    (2, |left, right| left & right),
    (3, |left, right| left | right),
    (4, |left, right| left ^ right),
    (5, |left, right| left.min(right).clone()),
    (6, |left, right| left.max(right).clone()),
];

fn compare_exchange(cell: &mut Cell, arguments: &[BigInt]) -> Outcome {
    if !cell.holds(&arguments[0]) {
        return Err(with_number("error failed", cell.old.clone()));
    }
    cell.write(arguments[1].clone())
}

fn add_within(cell: &mut Cell, arguments: &[BigInt]) -> Outcome {
    let sum = &cell.old + &arguments[0];
    if sum < arguments[1] || sum > arguments[2] || cell.wrap(&sum) != sum {
        return Err(with_number("error out_of_range", cell.old.clone()));
    }
    cell.update(sum)
}

/// The runners' callback adds the argument.
fn update(cell: &mut Cell, arguments: &[BigInt]) -> Outcome {
    cell.update(cell.seen(&(cell.seen(&cell.old) + &arguments[0])))
}

/// That of `try_update` also refuses odd values.
fn try_update(cell: &mut Cell, arguments: &[BigInt]) -> Outcome {
    if cell.seen(&cell.old).is_odd() {
        return Err(words("error rejected"));
    }
    update(cell, arguments)
}

fn get_or(state: &mut State, arguments: &[BigInt]) -> Outcome {
    get_many(state, &arguments[..1]).or_else(|_| one(arguments[1].clone()))
}

/// Nobody else is there to wake it.
fn wait(cell: &mut Cell, arguments: &[BigInt]) -> Outcome {
    Ok(words(if cell.holds(&arguments[0]) {
        "ok timed_out"
    } else {
        "ok not_equal"
    }))
}

fn wait_async(cell: &mut Cell, arguments: &[BigInt]) -> Outcome {
    if cell.holds(&arguments[0]) {
        cell.array.waiters.push(cell.index);
    }
    done()
}

fn notify(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let limit = arguments[1].clone().max(BigInt::zero()).to_usize();
    state.array.wake(&arguments[0], limit.unwrap_or(usize::MAX))
}

/// Changes each bit, and replies with what they were.
pub fn bits(state: &mut State, indexes: &[BigInt], change: fn(bool) -> bool) -> Outcome {
    let indexes = state.array.bit_indexes(indexes)?.into_iter();
    let olds = indexes.map(|index| state.array.change_bit(index, change));
    list(olds.collect())
}

fn count_ones(state: &mut State, _: &[BigInt]) -> Outcome {
    let ones = |cell: &BigInt| wrap(cell, false).magnitude().count_ones();
    one(state.array.cells.iter().map(ones).sum::<u64>())
}

fn from_bytes(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let (signed, big_endian, bytes) = (&arguments[0], &arguments[1], &arguments[2..]);
    if bytes.len() % 8 != 0 {
        return Err(words("error partial_cell"));
    }
    let cell = |bytes: &[BigInt]| {
        let mut digits: Vec<_> = bytes.iter().map(|byte| small(byte) as u8).collect();
        if !big_endian.is_zero() {
            digits.reverse();
        }
        BigInt::from_signed_bytes_le(&digits)
    };
    let values: Vec<_> = bytes.chunks(8).map(cell).collect();
    state.create(signed, &values.len().into(), &values)
}

fn to_bytes(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let mut bytes = Vec::new();
    for cell in &state.array.cells {
        let mut digits = wrap(cell, false).magnitude().to_bytes_le();
        digits.resize(8, 0);
        if !arguments[0].is_zero() {
            digits.reverse();
        }
        bytes.extend(digits.into_iter().map(BigInt::from));
    }
    list(bytes)
}

/// For comparing large arrays exactly: the index and halves of each cell that is not zero.
fn cells(state: &mut State, _: &[BigInt]) -> Outcome {
    let all = state.array.cells.iter().enumerate();
    let numbers = |(index, cell): (usize, _)| {
        let (high, low) = wrap(cell, false).div_rem(&power(32));
        [index.into(), high, low]
    };
    let in_use = all.filter(|(_, cell)| !cell.is_zero());
    list(in_use.flat_map(numbers).collect())
}

fn fill(state: &mut State, arguments: &[BigInt]) -> Outcome {
    let value = wrap(&arguments[0], state.array.signed);
    state.array.cells.fill(value);
    done()
}

fn get_many(state: &mut State, indexes: &[BigInt]) -> Outcome {
    let get = |index| Ok(state.array.cells[state.array.index(index)?].clone());
    list(indexes.iter().map(get).collect::<Result<_, Reply>>()?)
}

fn add_many(state: &mut State, pairs: &[BigInt]) -> Outcome {
    let mut array = state.array.clone();
    for pair in pairs.chunks(2) {
        let index = array.index(&pair[0])?;
        array.store(index, &(&array.cells[index] + &pair[1]));
    }
    state.array = array;
    done()
}

fn merge(array: &mut Array, source: &Array, code: &BigInt) -> Outcome {
    if source.cells.len() != array.cells.len() {
        return Err(words("error size_mismatch"));
    }
    if source.signed != array.signed {
        return Err(words("error signedness_mismatch"));
    }
    let merge = MERGES.iter().find(|(own, _)| *code == (*own).into());
    let (_, combine) = merge.expect("the suite uses only these codes");
    for (index, value) in source.cells.iter().enumerate() {
        array.store(index, &combine(&array.cells[index], value));
    }
    done()
}

fn word(value: BigInt, signed: bool) -> Outcome {
    one(wrap(&value, signed))
}

/// To the left, or to the right if `places` is negative.
fn shift(value: BigInt, places: &BigInt) -> BigInt {
    let factor = power(places.magnitude().to_u32().unwrap_or(200).min(200));
    if places.is_negative() {
        value.div_floor(&factor)
    } else {
        value * factor
    }
}
