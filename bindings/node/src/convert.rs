//! Converts arguments from JavaScript and results to JavaScript.
//!
//! Results have the types that the wasm exports give. Arguments differ from wasm in two ways.
//! Nothing is coerced, because coercion could run JavaScript in the middle of a call. And a `usize`
//! is not reduced to 32 bits, because a file can have 2^32 cells.

use atomic_array_core::double;

use crate::napi::{Env, Value};
use crate::throw;

/// A type that an export can take.
pub trait Argument {
    /// Converts `value`, or throws a `TypeError`. This never runs JavaScript.
    fn from_value(value: Value) -> Self;
}

/// A type that an export can return.
pub trait Output {
    fn into_value(self, env: Env) -> Value;
}

impl Argument for Value {
    fn from_value(value: Value) -> Self {
        value
    }
}

impl Argument for f64 {
    #[inline]
    fn from_value(value: Value) -> Self {
        let number = value.as_number();
        number.unwrap_or_else(|| throw::expected("a number"))
    }
}

/// A negative or fractional number becomes `usize::MAX`, which is out of bounds everywhere.
impl Argument for usize {
    #[inline]
    fn from_value(value: Value) -> Self {
        Self::try_from(double::to_index(f64::from_value(value))).unwrap_or(Self::MAX)
    }
}

/// The number is reduced modulo 2^32, as it is in wasm.
impl Argument for u32 {
    #[inline]
    fn from_value(value: Value) -> Self {
        f64::from_value(value) as i64 as Self
    }
}

impl Argument for i32 {
    #[inline]
    fn from_value(value: Value) -> Self {
        u32::from_value(value).cast_signed()
    }
}

impl Argument for bool {
    #[inline]
    fn from_value(value: Value) -> Self {
        let flag = value.as_number().map(|number| number as i64 != 0);
        flag.or_else(|| value.as_boolean())
            .unwrap_or_else(|| throw::expected("a number or a boolean"))
    }
}

impl Argument for u64 {
    #[inline]
    fn from_value(value: Value) -> Self {
        let bits = value.as_bits();
        bits.unwrap_or_else(|| throw::expected("a BigInt"))
    }
}

impl Argument for String {
    fn from_value(value: Value) -> Self {
        let text = value.as_string();
        text.unwrap_or_else(|| throw::expected("a string"))
    }
}

/// A JavaScript function.
pub struct Function(pub Value);

impl Argument for Function {
    fn from_value(value: Value) -> Self {
        if !value.is_function() {
            throw::expected("a function");
        }
        Self(value)
    }
}

impl Output for () {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        env.undefined()
    }
}

impl Output for f64 {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        env.number(self)
    }
}

impl Output for i32 {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        env.integer(self)
    }
}

impl Output for usize {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        i32::try_from(self).map_or_else(|_| env.number(self as f64), |small| env.integer(small))
    }
}

impl Output for u32 {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        (self as usize).into_value(env)
    }
}

impl Output for bool {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        env.integer(self.into())
    }
}

impl Output for u64 {
    #[inline]
    fn into_value(self, env: Env) -> Value {
        env.bigint(self.cast_signed())
    }
}

impl<T: Output, E: Output> Output for Result<T, E> {
    fn into_value(self, env: Env) -> Value {
        match self {
            Ok(value) => value.into_value(env),
            Err(error) => error.into_value(env),
        }
    }
}
