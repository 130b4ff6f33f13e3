//! Converts between Erlang lists and a job's words. If memory runs out, the call raises an
//! error and the VM survives.

use std::mem::{self, MaybeUninit};

use rustler::Term;
use rustler::sys::{self, ErlNifTerm};

use crate::call::{Call, Stop, cost, has_room, is_on_normal_scheduler};
use crate::job::Job;

/// How many items one step reads. Room for that many is reserved before the step.
const ITEMS_PER_STEP: usize = 64;

/// A list with more items than this is handled on a dirty scheduler. Slicing it would gain
/// nothing, since the BEAM moves the garbage collection of so large a heap there too.
const MAX_SLICED_ITEMS: usize = 1 << 16;

/// Runs a stage that reads the list in the argument at `position` into the job's words.
/// `convert` turns each item into `N` words. An improper list is a bad argument.
#[inline]
pub fn read<'a, const N: usize>(
    job: &mut Job<'_, 'a>,
    position: usize,
    mut convert: impl FnMut(Term<'a>) -> Result<[u64; N], Stop>,
) -> Result<(), Stop> {
    let call = job.call;
    let stage = job.stage(|work, unread| {
        let words = &mut work.words;
        let list = if words.is_empty() {
            call.argument(position)
        } else {
            *unread
        };
        if words.len() > MAX_SLICED_ITEMS * N {
            call.may_run_long()?;
        }
        // The first step reserves little, which is enough for a short list. The second
        // reserves room for 2,048 items, so that the vector seldom has to grow again.
        let room = if words.is_empty() {
            ITEMS_PER_STEP
        } else {
            ITEMS_PER_STEP.max(2048_usize.saturating_sub(words.len() / N))
        };
        words.try_reserve(room * N).map_err(|_| Stop::OutOfMemory)?;
        let env = call.env.as_c_arg();
        let (mut head, mut rest) = (ErlNifTerm::default(), list.as_c_arg());
        let (mut count, mut is_end) = (0, false);
        for item in &mut words.spare_capacity_mut().as_chunks_mut::<N>().0[..ITEMS_PER_STEP] {
            // SAFETY: `rest` belongs to this environment, and both outputs are writable.
            is_end =
                unsafe { sys::enif_get_list_cell(env, rest, &raw mut head, &raw mut rest) } == 0;
            if is_end {
                break;
            }
            // SAFETY: the head of a list belongs to the list's environment, which is this call's.
            *item = convert(unsafe { call.wrap(head) })?.map(MaybeUninit::new);
            count += 1;
            // One huge integer can use up a turn.
            if call.is_spent() {
                break;
            }
        }
        // SAFETY: the loop has initialised `count * N` words after the vector's end.
        unsafe { words.set_len(words.len() + count * N) };
        call.charge(count, cost::TERM);
        // SAFETY: `rest` is the list or one of its tails, so it belongs to this environment.
        *unread = unsafe { call.wrap(rest) };
        if is_end && !unread.is_empty_list() {
            return Err(Stop::BadArgument);
        }
        Ok(is_end)
    });
    stage.map(drop)
}

/// Reads a tuple of two items.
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

/// Runs a stage that reserves `length` words, and checks that there is memory for a list of
/// that length. Call it before any stage that changes cells, so that a lack of memory
/// changes nothing.
#[inline]
pub fn expect(job: &mut Job<'_, '_>, length: usize) -> Result<(), Stop> {
    /// The size of a list cell and a bignum, doubled because the garbage collector copies
    /// them.
    const BYTES_PER_ITEM: usize = 64;
    let call = job.call;
    let stage = job.stage(|work, _| {
        if length > MAX_SLICED_ITEMS {
            call.may_run_long()?;
        }
        let has_room = u32::try_from(length).is_ok()
            && work
                .words
                .try_reserve_exact(length - work.words.len())
                .is_ok()
            && (length <= MAX_SLICED_ITEMS || has_room(length.saturating_mul(BYTES_PER_ITEM)));
        has_room.then_some(true).ok_or(Stop::OutOfMemory)
    });
    stage.map(drop)
}

/// Runs a stage that builds an Erlang list from the job's words. [`expect`] must have run
/// first.
#[inline]
pub fn make<'a>(
    job: &mut Job<'_, 'a>,
    convert: impl Fn(u64) -> Term<'a>,
) -> Result<Term<'a>, Stop> {
    let (call, env) = (job.call, job.call.env.as_c_arg());
    job.stage(|work, list| {
        let (words, is_first) = (&mut work.words, work.position == 0);
        let count = call.afford(words.len(), cost::TERM);
        if is_first && (count == words.len() || !is_on_normal_scheduler()) {
            let items = mem::take(words)
                .into_iter()
                .map(|word| convert(word).as_c_arg());
            let items: Vec<_> = items.collect();
            // SAFETY: the items are terms of this environment, and so is the new list. The
            // length that is passed is never more than their number.
            *list = unsafe {
                call.wrap(sys::enif_make_list_from_array(
                    env,
                    items.as_ptr(),
                    items.len() as u32,
                ))
            };
            return Ok(true);
        }
        let tail = if is_first {
            Term::list_new_empty(call.env)
        } else {
            *list
        };
        let last = words.drain(words.len() - count..);
        *list = last.rfold(tail, |tail, word| tail.list_prepend(convert(word)));
        work.position += count;
        Ok(words.is_empty())
    })
}
