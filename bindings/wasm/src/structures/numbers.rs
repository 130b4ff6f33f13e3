//! Converts the structures' arguments from doubles, and their results and errors to doubles.

use atomic_array_core::double;
use atomic_array_core::structure::StructureError;

/// Exports functions on a structure. JavaScript passes `base` and `size` in place of the first
/// parameter. There is no `signed`, because a structure always reads its cells as unsigned.
macro_rules! view_exports {
    ($($(#[$meta:meta])* fn $name:ident($cells:ident $(, $parameter:ident: $kind:ty)*) $(-> $result:ty)? { $($body:tt)* })+) => {$(
        crate::runtime::export! {
            $(#[$meta])*
            #[allow(clippy::too_many_arguments, reason = "an export takes only numbers")]
            pub unsafe fn $name(base: usize, size: usize $(, $parameter: $kind)*) $(-> $result)? {
                // SAFETY: the caller of an export guarantees the cells.
                let $cells = unsafe { crate::arguments::cells(base, size, false) };
                $($body)*
            }
        }
    )+};
}
pub(super) use view_exports;

/// Converts a structure's parameter. A number above 2^64 saturates instead of wrapping. A negative
/// or fractional number becomes zero, which the core refuses for every parameter.
#[inline(always)]
pub fn parameter(number: f64) -> u64 {
    let whole = number as u64;
    if whole == u64::MAX || whole as f64 == number {
        whole
    } else {
        0
    }
}

/// Converts a cost, a count or a recorded value. Anything but a whole number from 0 to 2^63 − 1
/// becomes `u64::MAX`.
#[inline(always)]
pub fn amount(number: f64) -> u64 {
    if number < (1_u64 << 63) as f64 {
        double::to_index(number)
    } else {
        u64::MAX
    }
}

/// Converts a result that may be missing. `None` becomes NaN.
#[inline(always)]
pub fn optional(value: Option<u64>) -> f64 {
    value.map_or(f64::NAN, |value| value as f64)
}

/// Encodes a size as itself, and an error as the negative number −1 − (code + 16 × detail).
/// The JavaScript engine decodes that number into Gleam's `StructureError`.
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

/// Encodes success as zero, and an error as [`size_or_error`] does.
#[inline(always)]
pub fn outcome<T>(result: Result<T, StructureError>) -> f64 {
    size_or_error(result.map(|_| 0))
}
