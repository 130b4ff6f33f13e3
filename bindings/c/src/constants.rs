//! Options that C passes as plain integers. They are not Rust enums, because an unknown
//! value in an enum is undefined behaviour, and here it must be an error.

use atomic_array::{ByteOrder, Operation, Signedness};

use crate::outcome::Outcome;
use crate::status::aarray_status::AarrayInvalidArgument;

/// How an array's cells are compared: AARRAY_UNSIGNED or AARRAY_SIGNED.
pub type aarray_signedness = u32;
/// Cells compare as uint64_t.
pub const AARRAY_UNSIGNED: aarray_signedness = 0;
/// Cells compare as int64_t.
pub const AARRAY_SIGNED: aarray_signedness = 1;

/// The order of a cell's bytes: AARRAY_LITTLE_ENDIAN or AARRAY_BIG_ENDIAN.
pub type aarray_byte_order = u32;
/// Least significant byte first.
pub const AARRAY_LITTLE_ENDIAN: aarray_byte_order = 0;
/// Most significant byte first.
pub const AARRAY_BIG_ENDIAN: aarray_byte_order = 1;

/// How aarray_merge combines two cells: AARRAY_ADD to AARRAY_MAX.
pub type aarray_operation = u32;
/// The wrapping sum.
pub const AARRAY_ADD: aarray_operation = 0;
/// The wrapping difference.
pub const AARRAY_SUBTRACT: aarray_operation = 1;
/// Bitwise and.
pub const AARRAY_AND: aarray_operation = 2;
/// Bitwise or.
pub const AARRAY_OR: aarray_operation = 3;
/// Bitwise exclusive or.
pub const AARRAY_XOR: aarray_operation = 4;
/// The smaller of the two values.
pub const AARRAY_MIN: aarray_operation = 5;
/// The larger of the two values.
pub const AARRAY_MAX: aarray_operation = 6;

/// How a wait ended: AARRAY_WOKEN, AARRAY_NOT_EQUAL or AARRAY_TIMED_OUT.
pub type aarray_wait_outcome = u32;
/// aarray_notify or aarray_notify_all woke this waiter.
pub const AARRAY_WOKEN: aarray_wait_outcome = 0;
/// The cell did not hold the expected value, so there was no wait.
pub const AARRAY_NOT_EQUAL: aarray_wait_outcome = 1;
/// The timeout passed before the waiter was notified.
pub const AARRAY_TIMED_OUT: aarray_wait_outcome = 2;

pub(crate) fn signedness(code: aarray_signedness) -> Outcome<Signedness> {
    match code {
        AARRAY_UNSIGNED => Ok(Signedness::Unsigned),
        AARRAY_SIGNED => Ok(Signedness::Signed),
        _ => Err(AarrayInvalidArgument),
    }
}

pub(crate) fn byte_order(code: aarray_byte_order) -> Outcome<ByteOrder> {
    match code {
        AARRAY_LITTLE_ENDIAN => Ok(ByteOrder::Little),
        AARRAY_BIG_ENDIAN => Ok(ByteOrder::Big),
        _ => Err(AarrayInvalidArgument),
    }
}

pub(crate) fn operation(code: aarray_operation) -> Outcome<Operation> {
    Operation::from_code(code).ok_or(AarrayInvalidArgument)
}
