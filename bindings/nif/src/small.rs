//! Reads and makes small integers without calling the BEAM, which halves the cost of a list item.
//!
//! The BEAM keeps such an integer in the term itself, above a four-bit tag. That
//! is not part of the NIF interface, so it is tested at load and used only if it
//! holds. No pointer is ever followed on the strength of it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustler::sys::ErlNifTerm;
use rustler::{Encoder, Env, Term};

const TAG_BITS: u32 = 4;
const TAG_MASK: usize = (1 << TAG_BITS) - 1;
const NO_TAG: usize = usize::MAX;

/// Either value is correct on any thread, so no ordering is needed.
static TAG: AtomicUsize = AtomicUsize::new(NO_TAG);

#[inline(always)]
fn decode(term: Term<'_>, tag: usize) -> Option<i64> {
    // SAFETY: a term is a transparent wrapper of a `usize`.
    let word = unsafe { std::mem::transmute::<ErlNifTerm, usize>(term.as_c_arg()) };
    (word & TAG_MASK == tag).then_some((word.cast_signed() >> TAG_BITS) as i64)
}

/// `None` means that the BEAM must be asked.
#[inline(always)]
pub fn read(term: Term<'_>) -> Option<i64> {
    decode(term, TAG.load(Relaxed))
}

/// `None` means that the BEAM must make it.
#[inline(always)]
pub fn make(value: i64) -> Option<ErlNifTerm> {
    let (shifted, tag) = ((value as isize) << TAG_BITS, TAG.load(Relaxed));
    let fits = (shifted >> TAG_BITS) as i64 == value && tag == TAG_MASK;
    // SAFETY: a term is a transparent wrapper of a `usize`, and `calibrate` saw
    // that the BEAM writes the integers of this range so.
    fits.then(|| unsafe {
        std::mem::transmute::<usize, ErlNifTerm>(shifted.cast_unsigned() | TAG_MASK)
    })
}

pub fn calibrate(env: Env<'_>) {
    let limit = 1_i64 << (usize::BITS - TAG_BITS - 1);
    let smalls = [0, 1, -1, 0x0123_4567, limit - 1, -limit];
    let others = [
        limit.encode(env),
        1.0.encode(env),
        true.encode(env),
        ().encode(env),
        [0].encode(env),
        env.make_ref().encode(env),
        Term::list_new_empty(env),
    ];
    let holds = smalls
        .iter()
        .all(|&value| decode(value.encode(env), TAG_MASK) == Some(value))
        && others.iter().all(|&term| decode(term, TAG_MASK).is_none());
    TAG.store(if holds { TAG_MASK } else { NO_TAG }, Relaxed);
}
