//! Erlang integers of any size, to and from the core's numbers.

use std::mem::MaybeUninit;

use atomic_array::{Operation, Signedness};
use rustler::{Term, sys};

use crate::call::{Call, Stop};

/// An integer that needs more than 64 bits.
struct Bignum {
    /// Its value modulo 2^64.
    bits: u64,
    /// The nearest `i128`.
    nearest: i128,
    bytes: usize,
}

/// The NIF interface has no call for a bignum's digits, so they are read from
/// the external term format: a tag, a length, a sign, then bytes from the lowest.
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

/// An integer modulo 2^64.
#[inline(always)]
pub fn bits(term: Term<'_>) -> Result<u64, Stop> {
    match signed(term) {
        Some(value) => Ok(value.cast_unsigned()),
        None => unsigned(term).map_or_else(|| Ok(bignum(term)?.bits), Ok),
    }
}

/// As [`bits`] for an item of a list, where many bignums add up to a long time.
#[inline(always)]
pub fn listed_bits(call: &Call<'_>, term: Term<'_>) -> Result<u64, Stop> {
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

/// An integer as it is, or the nearest `i128`.
#[inline]
pub fn wide(term: Term<'_>) -> Result<i128, Stop> {
    let narrow = signed(term)
        .map(i128::from)
        .or_else(|| unsigned(term).map(i128::from));
    narrow.map_or_else(|| Ok(bignum(term)?.nearest), Ok)
}

/// A bit's index. Anything that is not one becomes an index that no array has.
#[inline(always)]
pub fn bit_index(term: Term<'_>) -> u64 {
    // A negative index becomes a huge one.
    signed(term).map_or(u64::MAX, i64::cast_unsigned)
}

/// A cell's index, likewise.
#[inline(always)]
pub fn index(term: Term<'_>) -> usize {
    usize::try_from(bit_index(term)).unwrap_or(usize::MAX)
}

#[inline(always)]
pub fn operation(term: Term<'_>) -> Result<Operation, Stop> {
    let code = signed(term).and_then(|code| u32::try_from(code).ok());
    code.and_then(Operation::from_code).ok_or(Stop::BadArgument)
}

/// The integer that `bits` stand for.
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
