//! Erlang lists, to and from vectors, without ever aborting for lack of memory.

use std::mem::MaybeUninit;

use rustler::Term;
use rustler::sys::{self, ErlNifTerm};

use crate::call::{Call, Stop, cost, has_room};

/// How many items are read between looks at the budget.
const STRIDE: usize = 64;

/// Reads a proper list. `each` is the cost of the work to come on one item.
#[inline]
pub fn read<'a, T>(
    call: &Call<'a>,
    list: Term<'a>,
    each: usize,
    mut convert: impl FnMut(Term<'a>) -> Result<T, Stop>,
) -> Result<Vec<T>, Stop> {
    let (env, mut rest) = (call.env.as_c_arg(), list.as_c_arg());
    let (mut head, mut items) = (ErlNifTerm::default(), Vec::new());
    loop {
        // Short lists get a small block, and the rest one that seldom has to grow.
        let room = if items.is_empty() {
            STRIDE
        } else {
            STRIDE.max(2048_usize.saturating_sub(items.len()))
        };
        items.try_reserve(room).map_err(|_| Stop::OutOfMemory)?;
        let mut count = 0;
        for item in &mut items.spare_capacity_mut()[..STRIDE] {
            // SAFETY: `rest` belongs to this environment, and both outputs are writable.
            if unsafe { sys::enif_get_list_cell(env, rest, &raw mut head, &raw mut rest) } == 0 {
                break;
            }
            item.write(convert(call.wrap(head))?);
            count += 1;
        }
        // SAFETY: that many more items have been written.
        unsafe { items.set_len(items.len() + count) };
        call.spend(count, cost::TERM + each)?;
        if count < STRIDE {
            return call
                .wrap(rest)
                .is_empty_list()
                .then_some(items)
                .ok_or(Stop::BadArgument);
        }
    }
}

#[inline(always)]
pub fn read_pair<'a>(call: &Call<'a>, term: Term<'a>) -> Result<[Term<'a>; 2], Stop> {
    let (mut arity, mut items) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: the term belongs to this environment, and the outputs are read
    // only once the BEAM has said that it wrote them.
    unsafe {
        if sys::enif_get_tuple(
            call.env.as_c_arg(),
            term.as_c_arg(),
            arity.as_mut_ptr(),
            items.as_mut_ptr(),
        ) == 0
            || arity.assume_init() != 2
        {
            return Err(Stop::BadArgument);
        }
        let items = items.assume_init();
        Ok([call.wrap(*items), call.wrap(*items.add(1))])
    }
}

/// Makes a list of `length` terms. It fails, if at all, before taking the first.
#[inline]
pub fn make<'a>(
    call: &Call<'a>,
    length: usize,
    terms: impl Iterator<Item = Term<'a>>,
) -> Result<Term<'a>, Stop> {
    /// A list cell and a bignum, twice over for the copying collector.
    const BYTES_PER_ITEM: usize = 64;
    call.spend(length, cost::TERM)?;
    let count = u32::try_from(length).map_err(|_| Stop::OutOfMemory)?;
    let mut items = Vec::new();
    items
        .try_reserve_exact(length)
        .map_err(|_| Stop::OutOfMemory)?;
    if length > 1 << 16 && !has_room(length.saturating_mul(BYTES_PER_ITEM)) {
        return Err(Stop::OutOfMemory);
    }
    items.extend(terms.map(|term| term.as_c_arg()));
    assert_eq!(items.len(), length);
    // SAFETY: `items` holds `count` terms of this environment.
    Ok(call.wrap(unsafe {
        sys::enif_make_list_from_array(call.env.as_c_arg(), items.as_ptr(), count)
    }))
}
