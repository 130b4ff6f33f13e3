//! What a runner must print for a step.

use num_bigint::BigInt;

/// Some words, such as `error failed`, and then numbers.
pub struct Reply {
    pub words: &'static str,
    pub numbers: Vec<BigInt>,
}

/// A reply either way. The `Err` lets `?` end a step early.
pub type Outcome = Result<Reply, Reply>;

/// A reply with no numbers.
pub fn words(words: &'static str) -> Reply {
    let numbers = Vec::new();
    Reply { words, numbers }
}

/// Some words and one number.
pub fn with_number(words: &'static str, number: impl Into<BigInt>) -> Reply {
    let numbers = vec![number.into()];
    Reply { words, numbers }
}

pub fn done() -> Outcome {
    Ok(words("ok"))
}

pub fn one(number: impl Into<BigInt>) -> Outcome {
    Ok(with_number("ok", number))
}

pub fn list(numbers: Vec<BigInt>) -> Outcome {
    let words = "ok";
    Ok(Reply { words, numbers })
}
