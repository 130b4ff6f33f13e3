//! Converts between Erlang integers of any size and the core's fixed-width numbers.

use std::mem::MaybeUninit;

use atomic_array::{Operation, Signedness};
use rustler::{Term, sys};

use crate::call::{Call, Stop};

/// An integer that needs more than 64 bits.
struct Bignum {
    /// The integer modulo 2^64.
    bits: u64,
    /// The nearest `i128`.
    nearest: i128,
    /// The length of its magnitude in bytes, by which the cost of reading it is estimated.
    bytes: usize,
}

/// Reads a bignum. The NIF interface has no function for a bignum's digits, so they are
/// taken from the external term format. After the version byte 131, that has the tag 110 or
/// 111, a length of one or four bytes, a sign byte, and the magnitude in little-endian
/// order.
#[cold]
fn bignum(term: Term<'_>) -> Result<Bignum, Stop> {
    if !term.is_integer() {
        return Err(Stop::BadArgument);
    }
    let external = term.to_binary();
    let (is_negative, digits) = match external.as_slice() {
        [131, 110, _, sign, digits @ ..] | [131, 111, _, _, _, _, sign, digits @ ..] => {
            (*sign != 0, digits)
        }
        _ => return Err(Stop::BadArgument),
    };
    let low = digits
        .iter()
        .take(16)
        .rfold(0, |high, &byte| high << 8 | u128::from(byte));
    let magnitude = i128::try_from(low)
        .ok()
        .filter(|_| digits.len() <= 16)
        .unwrap_or(i128::MAX);
    let (bits, nearest) = if is_negative {
        ((low as u64).wrapping_neg(), -magnitude)
    } else {
        (low as u64, magnitude)
    };
    Ok(Bignum {
        bits,
        nearest,
        bytes: digits.len(),
    })
}

#[inline(always)]
fn signed(term: Term<'_>) -> Option<i64> {
    let mut value = MaybeUninit::uninit();
    // SAFETY: the term belongs to its environment, and `value` is read only if it was written.
    unsafe {
        let fits = sys::enif_get_int64(
            term.get_env().as_c_arg(),
            term.as_c_arg(),
            value.as_mut_ptr(),
        );
        (fits != 0).then(|| value.assume_init())
    }
}

#[inline(always)]
pub fn unsigned(term: Term<'_>) -> Option<u64> {
    let mut value = MaybeUninit::uninit();
    // SAFETY: the term belongs to its environment, and `value` is read only if it was written.
    unsafe {
        let fits = sys::enif_get_uint64(
            term.get_env().as_c_arg(),
            term.as_c_arg(),
            value.as_mut_ptr(),
        );
        (fits != 0).then(|| value.assume_init())
    }
}

/// Reads an integer of any size, modulo 2^64.
#[inline(always)]
pub fn bits(term: Term<'_>) -> Result<u64, Stop> {
    match signed(term) {
        Some(value) => Ok(value.cast_unsigned()),
        None => unsigned(term).map_or_else(|| Ok(bignum(term)?.bits), Ok),
    }
}

/// Works like [`bits`] for an item of a list. It charges the call for reading a bignum,
/// because a list of many bignums takes a long time.
#[inline(always)]
pub fn item_bits(call: &Call<'_>, term: Term<'_>) -> Result<u64, Stop> {
    if let Some(bits) = signed(term)
        .map(i64::cast_unsigned)
        .or_else(|| unsigned(term))
    {
        return Ok(bits);
    }
    let bignum = bignum(term)?;
    call.charge(bignum.bytes + 200, 1);
    Ok(bignum.bits)
}

/// Reads an integer without reducing it. An integer outside the range of `i128` is clamped.
#[inline]
pub fn wide(term: Term<'_>) -> Result<i128, Stop> {
    let narrow = signed(term)
        .map(i128::from)
        .or_else(|| unsigned(term).map(i128::from));
    narrow.map_or_else(|| Ok(bignum(term)?.nearest), Ok)
}

/// Reads the index of a bit. A negative number, a bignum or any other term becomes an index
/// that is out of bounds in every array.
#[inline(always)]
pub fn bit_index(term: Term<'_>) -> u64 {
    // A negative index becomes a huge one.
    signed(term).map_or(u64::MAX, i64::cast_unsigned)
}

/// Reads the index of a cell. A term that is not a valid index becomes an index that is out
/// of bounds in every array.
#[inline(always)]
pub fn index(term: Term<'_>) -> usize {
    usize::try_from(bit_index(term)).unwrap_or(usize::MAX)
}

#[inline(always)]
pub fn operation(term: Term<'_>) -> Result<Operation, Stop> {
    let code = signed(term).and_then(|code| u32::try_from(code).ok());
    code.and_then(Operation::from_code).ok_or(Stop::BadArgument)
}

/// Encodes a cell's value as an Erlang integer.
#[inline(always)]
pub fn term<'a>(call: &Call<'a>, bits: u64, signedness: Signedness) -> Term<'a> {
    let env = call.env.as_c_arg();
    // SAFETY: the integer is made in this call's environment.
    unsafe {
        call.wrap(match signedness {
            Signedness::Signed => sys::enif_make_int64(env, bits.cast_signed()),
            Signedness::Unsigned => sys::enif_make_uint64(env, bits),
        })
    }
}
