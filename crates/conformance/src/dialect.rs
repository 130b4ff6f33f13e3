//! How each kind of runner takes a step.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::model::{Model, wrap};
use crate::step::{Step, power};

/// What a runner's language can say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Rust and C, whose types make the caller reduce numbers.
    Typed,
    /// Gleam on Erlang, with the NIF.
    Erlang,
    /// Gleam on Erlang, with the engine that cannot wait.
    Portable,
    /// Gleam on JavaScript, where an `Int` is a double.
    JavaScript,
    /// OTP's `atomics` itself, as a check on the model.
    OtpAtomics,
    /// JavaScript's `Atomics` itself, likewise.
    JsAtomics,
}

impl Dialect {
    /// The step as this runner takes it, or `None` if it has no such step.
    /// `model` is in the state before the step.
    pub(crate) fn lower(self, step: &Step, model: &Model) -> Option<Step> {
        let (name, arguments) = (step.operation(), &step.arguments[..]);
        let plain = || Step {
            name: name.to_owned(),
            arguments: arguments.to_vec(),
        };
        let is_small_new =
            || name == "new" && (1..100).contains(&arguments[0].to_i8().unwrap_or(0));
        let is_in_both = matches!(
            name,
            "get" | "set" | "add" | "subtract" | "exchange" | "compare_exchange"
        );
        let is_start =
            is_small_new() || (name == "from_list" && (2..100).contains(&arguments.len()));
        match self {
            Self::Typed if name == "new_lenient" || name.starts_with("math_") => None,
            Self::Typed => Some(typed(step, model)),
            Self::Portable if name.starts_with("wait") => {
                let has_no_time = name == "wait" && arguments[2].is_zero();
                (has_no_time || model.holds(&arguments[0], &arguments[1]) != Ok(true))
                    .then(|| step.clone())
            }
            Self::Erlang | Self::Portable | Self::JavaScript => Some(step.clone()),
            Self::JsAtomics => {
                let is_extra = matches!(
                    name,
                    "fetch_add"
                        | "fetch_subtract"
                        | "fetch_and"
                        | "fetch_or"
                        | "fetch_xor"
                        | "wait"
                );
                (is_start || is_in_both || is_extra).then(plain)
            }
            Self::OtpAtomics => {
                // It takes amounts that fit either type, and values that fit the array's.
                let fits = |value: &BigInt, signed| wrap(value, signed) == *value;
                let accepts = |value: &BigInt| match name {
                    "add" | "add_get" => fits(value, true) || fits(value, false),
                    "subtract" => fits(&-value, true) || fits(&-value, false),
                    "from_list" => fits(value, !arguments[0].is_zero()),
                    _ => fits(value, model.array.signed),
                };
                let mut step = plain();
                if matches!(name, "set" | "from_list") {
                    // Reduced for it, so that cases still start from their edges.
                    let signed = if name == "set" {
                        model.array.signed
                    } else {
                        !arguments[0].is_zero()
                    };
                    step.arguments[1..]
                        .iter_mut()
                        .filter(|value| !accepts(value))
                        .for_each(|value| *value = wrap(value, signed));
                }
                let is_accepted = || step.arguments[1..].iter().all(accepts);
                (is_start || ((is_in_both || name == "add_get") && is_accepted())).then_some(step)
            }
        }
    }
}

/// Values become `u64`, a size or index that `size_t` lacks becomes the nearest
/// bad one, and each number of `add_within` becomes a high and a low half.
fn typed(step: &Step, model: &Model) -> Step {
    let (name, mut arguments) = (step.operation().to_owned(), step.arguments.clone());
    if step.name == "word_add_within" {
        model.read_word_bounds(&mut arguments);
    }
    let top: BigInt = power(64) - 1;
    let lower = |(position, number): (usize, BigInt)| match (name.as_str(), position) {
        ("new", 0) | ("notify", 1) => vec![number.clamp(BigInt::zero(), top.clone())],
        ("add_within", 1..) => {
            let (high, low) = number
                .clamp(-power(126), power(126))
                .div_mod_floor(&power(64));
            vec![wrap(&high, false), low]
        }
        (name, position) => {
            let is_index = match name {
                "from_list" | "fill" => false,
                "add_many" => position % 2 == 0,
                "get_many" | "bit_set_many" | "bit_test_many" => true,
                _ => position == 0,
            };
            let is_bad_index = is_index && (number.is_negative() || number > top);
            vec![if is_bad_index {
                top.clone()
            } else {
                wrap(&number, false)
            }]
        }
    };
    let arguments = arguments.into_iter().enumerate().flat_map(lower).collect();
    Step { name, arguments }
}
