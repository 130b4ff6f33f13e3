//! What every operation means, in unbounded integers.
//!
//! A cell holds the number that it stands for, not its bits, and wrapping is a
//! remainder. Nothing here is shared with the core.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::step::{Step, power};

const OPERATIONS: [&str; 7] = ["add", "subtract", "and", "or", "xor", "min", "max"];

/// `Ok(numbers)`, or the text after `error`.
type Reply = Result<Vec<BigInt>, String>;

/// The number in the range of a cell that is congruent to `value`.
pub fn wrap(value: &BigInt, signed: bool) -> BigInt {
    if (signed && value.to_i64().is_some()) || (!signed && value.to_u64().is_some()) {
        return value.clone();
    }
    let lowest = if signed { -power(63) } else { BigInt::zero() };
    (value - &lowest).mod_floor(&power(64)) + lowest
}

/// The nearest double, ties to even.
pub fn round(value: &BigInt) -> BigInt {
    let double: f64 = value.to_string().parse().expect("digits are a float");
    BigInt::from_f64(double).expect("the suite's numbers are finite as doubles")
}

fn combine(operation: &str, left: &BigInt, right: &BigInt) -> BigInt {
    match operation {
        "add" => left + right,
        "subtract" => left - right,
        "multiply" => left * right,
        "and" => left & right,
        "or" => left | right,
        "xor" => left ^ right,
        "min" => left.min(right).clone(),
        "max" => left.max(right).clone(),
        _ => panic!("the model has no operation {operation}"),
    }
}

fn below(index: &BigInt, limit: usize) -> Result<usize, String> {
    index
        .to_usize()
        .filter(|&index| index < limit)
        .ok_or_else(|| "out_of_bounds".to_owned())
}

fn small(value: &BigInt) -> usize {
    value.to_usize().expect("this argument is a small number")
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Array {
    pub signed: bool,
    pub cells: Vec<BigInt>,
    /// The index that each pending `wait_async` is on.
    pub waiters: Vec<usize>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Model {
    /// Whether an `Int` is a double, as on JavaScript.
    pub doubles: bool,
    pub array: Array,
    /// The array before this one, which `merge` reads.
    previous: Array,
}

impl Model {
    pub fn new(doubles: bool) -> Self {
        Self {
            doubles,
            ..Self::default()
        }
    }

    /// Takes the step and gives the line that a runner must print.
    pub fn reply(&mut self, step: &Step) -> String {
        let rounds = self.doubles && !step.is_exact();
        let seen = move |value: &BigInt| if rounds { round(value) } else { value.clone() };
        let (name, arguments) = (
            step.operation(),
            step.arguments.iter().map(seen).collect::<Vec<_>>(),
        );
        if let ("wait" | "wait_forever", [index, expected, ..]) = (name, &arguments[..]) {
            return match self.holds(index, expected) {
                Ok(true) => "ok timed_out".to_owned(),
                Ok(false) => "ok not_equal".to_owned(),
                Err(error) => format!("error {error}"),
            };
        }
        let reply = if let Some(name) = name.strip_prefix("math_") {
            Ok(math(name, &arguments))
        } else if let Some(name) = name.strip_prefix("bit_") {
            self.bits(name, &arguments)
        } else {
            let mut arguments = arguments;
            if step.name == "word_add_within" {
                self.read_word_bounds(&mut arguments);
            }
            self.whole(name, &arguments)
                .unwrap_or_else(|| self.one(name, &arguments, &seen))
        };
        match reply {
            Ok(numbers) => numbers.iter().fold("ok".to_owned(), |line, number| {
                line + " " + &seen(number).to_string()
            }),
            Err(error) => format!("error {error}"),
        }
    }

    /// The true numbers behind the words of `word_add_within`.
    pub fn read_word_bounds(&self, arguments: &mut [BigInt]) {
        for (position, signed) in [(1, true), (2, self.array.signed), (3, self.array.signed)] {
            arguments[position] = wrap(&arguments[position], signed);
        }
    }

    pub fn holds(&self, index: &BigInt, expected: &BigInt) -> Result<bool, String> {
        Ok(self.array.cells[self.index(index)?] == wrap(expected, self.array.signed))
    }

    fn index(&self, index: &BigInt) -> Result<usize, String> {
        below(index, self.array.cells.len())
    }

    fn store(&mut self, index: usize, value: &BigInt) -> BigInt {
        self.array.cells[index] = wrap(value, self.array.signed);
        self.array.cells[index].clone()
    }

    fn create(&mut self, signed: &BigInt, size: &BigInt, values: &[BigInt]) -> Reply {
        if !size.is_positive() {
            return Err("invalid_size".into());
        }
        if *size > power(if self.doubles { 27 } else { 32 }) {
            return Err("size_too_large".into());
        }
        let signed = !signed.is_zero();
        let mut cells: Vec<_> = values.iter().map(|value| wrap(value, signed)).collect();
        cells.resize(small(size), BigInt::zero());
        self.previous = std::mem::replace(
            &mut self.array,
            Array {
                signed,
                cells,
                waiters: vec![],
            },
        );
        Ok(vec![])
    }

    /// An operation on one cell. `seen` is how a callback sees a number.
    fn one(&mut self, name: &str, arguments: &[BigInt], seen: &dyn Fn(&BigInt) -> BigInt) -> Reply {
        let index = match (name, self.index(&arguments[0])) {
            ("get_or", Err(_)) => return Ok(vec![arguments[1].clone()]),
            (_, index) => index?,
        };
        let (old, signed) = (self.array.cells[index].clone(), self.array.signed);
        let (new, reply) = match (name, &arguments[1..]) {
            ("get" | "get_or", _) => return Ok(vec![old]),
            ("set", [value]) => (value.clone(), Some(vec![])),
            ("add" | "subtract", [amount]) => (combine(name, &old, amount), Some(vec![])),
            ("add_get", [amount]) => (&old + amount, None),
            ("exchange", [value]) => (value.clone(), Some(vec![old])),
            ("compare_exchange", [expected, value]) if wrap(expected, signed) == old => {
                (value.clone(), Some(vec![]))
            }
            ("compare_exchange", _) => return Err(format!("failed {}", seen(&old))),
            ("add_within", [amount, minimum, maximum]) => {
                let sum = &old + amount;
                if sum < *minimum || sum > *maximum || wrap(&sum, signed) != sum {
                    return Err(format!("out_of_range {}", seen(&old)));
                }
                (sum, None)
            }
            // The runners' callback adds the amount; that of try_update refuses odd values.
            ("try_update", _) if seen(&old).is_odd() => return Err("rejected".into()),
            ("update" | "try_update", [amount]) => (seen(&(seen(&old) + amount)), None),
            ("wait_async", [expected]) => {
                self.array
                    .waiters
                    .extend((wrap(expected, signed) == old).then_some(index));
                return Ok(vec![]);
            }
            ("notify" | "notify_all", count) => {
                let limit = count.first().map_or(usize::MAX, |count| {
                    count.max(&BigInt::zero()).to_usize().unwrap_or(usize::MAX)
                });
                let woken = self
                    .array
                    .waiters
                    .extract_if(.., |on| *on == index)
                    .take(limit)
                    .count();
                return Ok(vec![woken.into()]);
            }
            (_, [value]) => (
                combine(
                    name.trim_start_matches("fetch_"),
                    &old,
                    &wrap(value, signed),
                ),
                Some(vec![old]),
            ),
            _ => panic!("the model has no step {name}"),
        };
        let stored = self.store(index, &new);
        Ok(reply.unwrap_or(vec![stored]))
    }

    /// An operation on the whole array, or `None` if `name` is not one.
    fn whole(&mut self, name: &str, arguments: &[BigInt]) -> Option<Reply> {
        let (size, signed) = (self.array.cells.len(), self.array.signed);
        let cells = &mut self.array.cells;
        Some(match (name, arguments) {
            ("new", [size, signed]) => self.create(signed, size, &[]),
            ("new_lenient", [size, signed]) => self.create(signed, size.max(&1.into()), &[]),
            ("from_list", [signed, values @ ..]) => {
                self.create(signed, &values.len().into(), values)
            }
            ("from_bytes", [_, _, bytes @ ..]) if bytes.len() % 8 != 0 => {
                Err("partial_cell".into())
            }
            ("from_bytes", [signed, big, bytes @ ..]) => {
                let cell =
                    |bytes: &[BigInt]| (0..8).map(|at| &bytes[at] * byte_weight(at, big)).sum();
                let values: Vec<BigInt> = bytes.chunks(8).map(cell).collect();
                self.create(signed, &values.len().into(), &values)
            }
            ("to_bytes", [big]) => {
                let byte =
                    |cell: &BigInt, at| cell.div_floor(&byte_weight(at, big)).mod_floor(&power(8));
                Ok(cells
                    .iter()
                    .flat_map(|cell| (0..8).map(move |at| byte(cell, at)))
                    .collect())
            }
            ("size", []) => Ok(vec![size.into()]),
            ("signedness", []) => Ok(vec![u8::from(signed).into()]),
            ("is_lock_free", []) => Ok(vec![1.into()]),
            ("to_list" | "fold", []) => Ok(cells.clone()),
            ("fold_until", [count]) => Ok(cells.iter().take(small(count)).cloned().collect()),
            ("sum", []) => Ok(vec![wrap(&cells.iter().sum(), signed)]),
            ("count_ones", []) => {
                let ones = |cell: &BigInt| (0..64).filter(|&bit| cell.bit(bit)).count();
                Ok(vec![cells.iter().map(ones).sum::<usize>().into()])
            }
            ("drain", []) => Ok(std::mem::replace(cells, vec![BigInt::zero(); size])),
            ("fill", [value]) => {
                cells.fill(wrap(value, signed));
                Ok(vec![])
            }
            ("get_many", indexes) => indexes
                .iter()
                .map(|index| Ok(cells[below(index, size)?].clone()))
                .collect(),
            ("add_many", pairs) => {
                let mut sums = cells.clone();
                let add = |pair: &[BigInt]| {
                    below(&pair[0], size).map(|at| sums[at] = wrap(&(&sums[at] + &pair[1]), signed))
                };
                pairs.chunks(2).try_for_each(add).map(|()| {
                    *cells = sums;
                    vec![]
                })
            }
            ("merge", [operation]) => self.merge(&self.previous.clone(), operation),
            ("merge_self", [operation]) => self.merge(&self.array.clone(), operation),
            _ => return None,
        })
    }

    fn merge(&mut self, source: &Array, operation: &BigInt) -> Reply {
        if source.cells.len() != self.array.cells.len() {
            return Err("size_mismatch".into());
        }
        if source.signed != self.array.signed {
            return Err("signedness_mismatch".into());
        }
        for (index, value) in source.cells.iter().enumerate() {
            self.store(
                index,
                &combine(
                    OPERATIONS[small(operation)],
                    &self.array.cells[index],
                    value,
                ),
            );
        }
        Ok(vec![])
    }

    fn bits(&mut self, name: &str, indexes: &[BigInt]) -> Reply {
        let limit = self.array.cells.len() * 64;
        let indexes: Vec<_> = indexes
            .iter()
            .map(|index| below(index, limit))
            .collect::<Result<_, _>>()?;
        let mut olds = Vec::new();
        for index in indexes {
            let (mut cell, bit) = (
                wrap(&self.array.cells[index / 64], false),
                index as u64 % 64,
            );
            let old = cell.bit(bit);
            let new = match name {
                "set" | "set_many" => true,
                "clear" => false,
                "toggle" => !old,
                _ => old,
            };
            cell.set_bit(bit, new);
            self.store(index / 64, &cell);
            olds.extend((name != "set_many").then_some(BigInt::from(u8::from(old))));
        }
        Ok(olds)
    }
}

fn byte_weight(at: usize, big_endian: &BigInt) -> BigInt {
    power(8 * if big_endian.is_zero() { at } else { 7 - at } as u32)
}

/// Arithmetic on words: `math_NAME SIGNED LEFT RIGHT`.
fn math(name: &str, arguments: &[BigInt]) -> Vec<BigInt> {
    let signed = !arguments[0].is_zero();
    let (left, right) = (wrap(&arguments[1], signed), &arguments[2]);
    let shift = |value: &BigInt, places: BigInt| {
        let factor = power(places.magnitude().to_u32().unwrap_or(200).min(200));
        if places.is_negative() {
            value.div_floor(&factor)
        } else {
            value * factor
        }
    };
    let result = match name {
        "compare" => return vec![(left - wrap(right, signed)).signum()],
        "halves" => return <[BigInt; 2]>::from(wrap(&left, false).div_rem(&power(32))).to_vec(),
        "join" => left * power(32) + right.mod_floor(&power(32)),
        "not" => -left - 1,
        "shift_left" => shift(&wrap(&left, false), right.clone()),
        "shift_right" => shift(&left, -right),
        _ => combine(name, &left, right),
    };
    vec![wrap(&result, signed)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_gives_the_stated_results() {
        let mut steps = 0;
        for (case, replies) in crate::cases::stated() {
            let mut model = Model::new(false);
            for (step, stated) in case.steps.iter().zip(replies) {
                assert_eq!(model.reply(step), stated, "{}: {step}", case.name);
                steps += 1;
            }
        }
        assert!(steps > 50);
    }

    #[test]
    fn doubles_are_rounded_on_the_way_out_only() {
        let mut model = Model::new(true);
        let replies = ["new 1 1", "set 0 2^53", "add 0 1", "get 0", "word_get 0"]
            .map(|text| model.reply(&Step::parse(text)));
        assert_eq!(replies[3..], ["ok 9007199254740992", "ok 9007199254740993"]);
    }
}
