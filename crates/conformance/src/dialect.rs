//! How each kind of runner takes a step.

use anyhow::{Context, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::key::Key;
use crate::model::operations::SUBTRACT;
use crate::model::row::{Kind, Row};
use crate::model::{Model, row_of};
use crate::number::{from_halves, power, wrap};
use crate::step::Step;

/// What a runner's language can say.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Rust and C, whose types make the caller reduce numbers.
    Typed,
    /// Gleam on Erlang, with either engine.
    Erlang,
    /// Gleam on JavaScript, where an `Int` is a double.
    JavaScript,
    /// OTP's `atomics` itself, as a check on the model.
    OtpAtomics,
    /// JavaScript's `Atomics` itself, as another check on the model.
    JsAtomics,
}

/// What the two oracles have of their own.
const IN_OTP: &str = "get set add subtract exchange compare_exchange add_get";
const IN_JAVASCRIPT: &str = "get set add subtract exchange compare_exchange \
    fetch_add fetch_subtract fetch_and fetch_or fetch_xor wait";

impl Dialect {
    /// A model of this runner before its first step.
    pub(crate) fn model(self) -> Model {
        Model::new(self == Self::JavaScript)
    }

    /// The line for a step that this runner has, on an unsigned array.
    pub(crate) fn line(self, step: &Step) -> Result<String> {
        let line = self.lower(step, &self.model());
        line.with_context(|| format!("the runner lacks `{step:.200}`"))
    }

    /// The line that this runner gets for the step, or `None` if it has no such
    /// step. `model` is in the state before the step.
    pub(crate) fn lower(self, step: &Step, model: &Model) -> Option<String> {
        let lowered = match self {
            Self::Erlang if !is_finite(step) => return None,
            Self::Erlang | Self::JavaScript if merges_by_subtracting(step) => return None,
            Self::Erlang | Self::JavaScript => return Some(step.to_string()),
            Self::Typed => match row_of(step) {
                Some(row) if row.is_gleam_only => return None,
                Some(row) => typed(step, row, model)?,
                None => step.clone(),
            },
            Self::JsAtomics => for_oracle(step, IN_JAVASCRIPT)?,
            Self::OtpAtomics => for_otp(for_oracle(step, IN_OTP)?, model)?,
        };
        Some(lowered.to_string())
    }
}

/// Gleam's `MergeOperation` has no `Subtract`.
fn merges_by_subtracting(step: &Step) -> bool {
    matches!(step.operation(), "merge" | "merge_self") && step.arguments[0] == SUBTRACT.into()
}

/// Erlang has no NaN or infinity.
fn is_finite(step: &Step) -> bool {
    let is_bad = |row: &Row, position| {
        row.kind(position) == Kind::Float && !from_halves(&step.arguments[position..]).is_finite()
    };
    row_of(step).is_none_or(|row| !(0..step.arguments.len()).any(|at| is_bad(row, at)))
}

/// Every number becomes a `u64`, or a high and a low one. A runner whose
/// `size_t` is narrower takes the largest for any that it lacks.
fn typed(step: &Step, row: &Row, model: &Model) -> Option<Step> {
    let mut arguments = step.arguments.clone();
    if step.is_exact() {
        row.read_words(&mut arguments, model.array.signed);
    }
    let first_key = (0..arguments.len()).find(|&at| row.kind(at) == Kind::Key);
    let keys = Key::read_all(&arguments.split_off(first_key.unwrap_or(arguments.len())));
    let mut lowered = Vec::with_capacity(arguments.len());
    for (position, number) in arguments.into_iter().enumerate() {
        match row.kind(position) {
            Kind::Times if number.is_negative() || number >= power(63) => return None,
            Kind::Index | Kind::Bit | Kind::Natural => {
                lowered.push(number.to_u64().unwrap_or(u64::MAX).into())
            }
            Kind::Count => lowered.push(number.clamp(BigInt::zero(), u64::MAX.into())),
            Kind::Amount | Kind::Minimum | Kind::Maximum | Kind::Time => {
                let bounded = number.clamp(-power(126), power(126));
                let (high, low) = bounded.div_mod_floor(&power(64));
                lowered.extend([wrap(&high, false), low]);
            }
            _ => lowered.push(wrap(&number, false)),
        }
    }
    Some(Step::new(row.name, lowered).and_keys(keys.iter().map(Key::in_bytes)))
}

/// An oracle makes small arrays, and takes the steps that it has `names` for.
fn for_oracle(step: &Step, names: &str) -> Option<Step> {
    let (name, arguments) = (step.operation(), &step.arguments);
    let is_known = match name {
        "new" => (1..100).contains(&arguments[0].to_i8().unwrap_or(0)),
        "from_list" => (2..100).contains(&arguments.len()),
        _ => names.split(' ').any(|own| own == name),
    };
    is_known.then(|| Step::new(name, arguments.clone()))
}

/// `atomics` takes amounts that fit either type, and values that fit the array's.
fn for_otp(mut step: Step, model: &Model) -> Option<Step> {
    let fits = |value: &BigInt, signed| wrap(value, signed) == *value;
    let is_amount = |value: &BigInt| fits(value, true) || fits(value, false);
    let (first, rest) = step.arguments.split_first_mut()?;
    // Values that are stored are reduced for it, so that cases still start from their edges.
    let mut reduce = |signed| {
        rest.iter_mut()
            .for_each(|value| *value = wrap(value, signed));
        true
    };
    let is_accepted = match step.name.as_str() {
        "new" => true,
        "from_list" => reduce(!first.is_zero()),
        "set" => reduce(model.array.signed),
        "add" | "add_get" => is_amount(&rest[0]),
        "subtract" => is_amount(&-&rest[0]),
        _ => rest.iter().all(|value| fits(value, model.array.signed)),
    };
    is_accepted.then_some(step)
}
