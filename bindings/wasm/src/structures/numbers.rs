//! The structures' arguments and results, as doubles.

use atomic_array_core::double;
use atomic_array_core::structure::StructureError;

/// As the arrays' `exports`, with no `signed`: a structure reads its cells as unsigned.
macro_rules! view_exports {
    ($($(#[$meta:meta])* fn $name:ident($cells:ident $(, $parameter:ident: $kind:ty)*) $(-> $result:ty)? { $($body:tt)* })+) => {$(
        crate::runtime::export! {
            $(#[$meta])*
            #[allow(clippy::too_many_arguments, reason = "an export takes only numbers")]
            pub unsafe fn $name(base: usize, size: usize $(, $parameter: $kind)*) $(-> $result)? {
                // SAFETY: that is the condition on every export.
                let $cells = unsafe { crate::arguments::cells(base, size, false) };
                $($body)*
            }
        }
    )+};
}
pub(super) use view_exports;

/// A parameter, never reduced. What is negative or not whole becomes zero,
/// which no parameter may be.
#[inline(always)]
pub fn parameter(number: f64) -> u64 {
    let whole = number as u64;
    if whole == u64::MAX || whole as f64 == number {
        whole
    } else {
        0
    }
}

/// A whole number from 0 to 2^63 − 1. Anything else becomes `u64::MAX`.
#[inline(always)]
pub fn amount(number: f64) -> u64 {
    if number < (1_u64 << 63) as f64 {
        double::to_index(number)
    } else {
        u64::MAX
    }
}

/// NaN stands for no answer.
#[inline(always)]
pub fn optional(value: Option<u64>) -> f64 {
    value.map_or(f64::NAN, |value| value as f64)
}

/// A size, or for an error −1 − (code + 16 × detail). `from_codes` in
/// structure.gleam reads the code and the detail.
#[inline(always)]
pub fn size_or_error(result: Result<usize, StructureError>) -> f64 {
    let error = |code: u32, detail: usize| -1.0 - (u64::from(code) + 16 * detail as u64) as f64;
    match result {
        Ok(size) => size as f64,
        Err(StructureError::Invalid(parameter)) => error(0, parameter as usize),
        Err(StructureError::TooLarge) => error(1, 0),
        Err(StructureError::WrongSize { expected, .. }) => error(3, expected),
        Err(StructureError::NotLaidOut) => error(4, 0),
        Err(StructureError::Occupied) => error(5, 0),
        Err(StructureError::WrongKind(kind)) => error(6, kind as usize),
        Err(StructureError::Mismatch { parameter, .. }) => error(7, parameter as usize),
        Err(StructureError::NewerVersion) => error(8, 0),
        Err(_) => error(9, 0),
    }
}

/// Zero, or an error as above.
#[inline(always)]
pub fn outcome<T>(result: Result<T, StructureError>) -> f64 {
    size_or_error(result.map(|_| 0))
}
