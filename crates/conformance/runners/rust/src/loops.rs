//! The steps that repeat, for the checks with threads.

use atomic_array::AtomicArray;

use crate::text::{Number, narrow};

pub fn repeat<T: Number>(array: &AtomicArray<T>, name: &str, arguments: &[u64]) -> Vec<u64> {
    let get = |index: u64| array.get(narrow(index)).unwrap().bits();
    let set = |index: u64, value| array.set(narrow(index), T::of(value)).unwrap();
    let mut seen = Vec::new();
    match (name, arguments) {
        ("add_times", &[index, times]) => {
            (0..times).for_each(|_| array.add(narrow(index), T::of(1)).unwrap())
        }
        ("meet", &[index, total]) => {
            array.add(narrow(index), T::of(1)).unwrap();
            while get(index) < total {
                std::thread::yield_now();
            }
        }
        ("drain_until", &[total]) => {
            seen.push(0);
            while seen[0] < total {
                seen[0] += array.drain().into_iter().map(T::bits).sum::<u64>();
            }
        }
        ("volley", &[side, rounds]) => {
            for turn in (0..rounds).map(|round| 2 * round + side) {
                while get(0) != turn {
                    array.wait_forever(0, T::of(turn.wrapping_sub(1))).unwrap();
                }
                set(0, turn + 1);
                array.notify(0, 1).unwrap();
            }
        }
        ("store_load", &[own, other, rounds]) => seen.extend((1..=rounds).map(|round| {
            set(own, round);
            get(other)
        })),
        ("publish", &[message, flag, rounds]) => (1..=rounds).for_each(|round| {
            set(message, round);
            set(flag, round);
        }),
        ("observe", &[flag, message, rounds]) => {
            seen.extend((0..rounds).flat_map(|_| [get(flag), get(message)]))
        }
        _ => panic!("unknown step {name}"),
    }
    seen
}
