//! One call from Erlang: its arguments, its time budget and its reply.
//!
//! A NIF should not hold a normal scheduler for more than about a millisecond. A call does
//! not read a clock to ensure that. It adds up estimates of its work with [`Call::charge`],
//! and yields when they reach [`cost::BUDGET`]. Each period for which a call runs without
//! yielding is called a turn.

use std::cell::Cell;
use std::ffi::{CStr, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use atomic_array::Error;
use rustler::sys::{self, ErlNifEnv, ErlNifTerm};
use rustler::{Encoder, Env, Term};

use crate::atoms;

/// Why a call ends without a result.
#[derive(Clone, Copy)]
pub enum Stop {
    /// An argument has a type that Gleam would not have allowed.
    BadArgument,
    /// An index or a value is out of bounds. The reply is Gleam's `Error(Nil)`.
    OutOfBounds,
    /// The result would not fit in memory.
    OutOfMemory,
    /// The call has used up its turn. Only a `Job` stops for this reason, and it continues
    /// in a later turn.
    Later,
    /// The work cannot be split into slices, so it must move to a dirty CPU scheduler. A
    /// `Job` continues there. Any other call starts again from the beginning, so it must
    /// not have changed anything yet.
    Long,
    /// The work may block on a file, so the call starts again on a dirty I/O scheduler.
    Blocking,
    /// The call's next turn has been scheduled.
    Rescheduled(Continuation),
    /// The native code has a bug.
    Panicked,
}

/// The result of `enif_schedule_nif`, which the NIF must return to the BEAM. It is not a
/// valid term, so it is kept where no code can use it as one.
#[derive(Clone, Copy)]
pub struct Continuation(ErlNifTerm);

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfBounds => Self::OutOfBounds,
            Error::OutOfMemory => Self::OutOfMemory,
            _ => Self::BadArgument,
        }
    }
}

pub type Reply<'a> = Result<Term<'a>, Stop>;

/// Upper estimates of what work costs, in nanoseconds, for [`Call::charge`].
pub mod cost {
    /// Reading one of many consecutive cells, including its share of a page fault.
    pub const READ: usize = 4;
    /// Writing one of many consecutive cells, including its share of a page fault.
    pub const WRITE: usize = 10;
    /// Encoding or decoding one item of a list.
    pub const TERM: usize = 30;
    /// Accessing a cell whose page may not be in memory yet.
    pub const FAULT: usize = 1000;
    /// The most that a call may spend in one turn on a normal scheduler.
    pub const BUDGET: usize = 400_000;
    /// One percent of a process's time slice.
    pub const PERCENT: usize = 10_000;
}

/// The state of a call during one turn.
pub struct Call<'a> {
    pub env: Env<'a>,
    arguments: &'a [ErlNifTerm],
    /// The extra terms that the previous turn passed after the arguments. Empty in the
    /// first turn.
    saved_terms: &'a [ErlNifTerm],
    /// The name and address of this NIF, which are needed to schedule its next turn.
    function: (&'static CStr, RawNif),
    /// The estimated nanoseconds of work in this turn so far.
    spent: Cell<usize>,
}

pub fn is_on_normal_scheduler() -> bool {
    // SAFETY: `enif_thread_type` may be called from any thread.
    unsafe { sys::enif_thread_type() == sys::ERL_NIF_THR_NORMAL_SCHEDULER }
}

/// Returns whether the BEAM could allocate `bytes` now. Most failed allocations abort the
/// VM, but that of a binary returns an error, so a binary serves as the test.
pub fn has_room(bytes: usize) -> bool {
    let mut probe = std::mem::MaybeUninit::uninit();
    // SAFETY: `probe` is written, and then released, only if the allocation succeeds.
    unsafe {
        let allocated = sys::enif_alloc_binary(bytes, probe.as_mut_ptr()) != 0;
        if allocated {
            sys::enif_release_binary(probe.as_mut_ptr());
        }
        allocated
    }
}

impl<'a> Call<'a> {
    #[inline(always)]
    pub fn argument(&self, position: usize) -> Term<'a> {
        // SAFETY: the BEAM passed the arguments together with this call's environment.
        unsafe { self.wrap(self.arguments[position]) }
    }

    /// Turns a raw term into a [`Term`] of this call.
    ///
    /// # Safety
    ///
    /// `term` must be a valid term that belongs to this call's environment.
    #[inline(always)]
    pub unsafe fn wrap(&self, term: ErlNifTerm) -> Term<'a> {
        // SAFETY: the caller guarantees that the term belongs to this environment.
        unsafe { Term::new(self.env, term) }
    }

    pub fn decode<T: rustler::Decoder<'a>>(&self, position: usize) -> Result<T, Stop> {
        self.argument(position)
            .decode()
            .map_err(|_| Stop::BadArgument)
    }

    #[inline(always)]
    pub fn encode(&self, value: impl Encoder) -> Term<'a> {
        value.encode(self.env)
    }

    #[inline(always)]
    pub fn pair(&self, first: impl Encoder, second: impl Encoder) -> Term<'a> {
        self.tuple([self.encode(first), self.encode(second)])
    }

    /// Makes a tuple without the vector that rustler's own function allocates.
    #[inline(always)]
    pub fn tuple<const N: usize>(&self, items: [Term<'a>; N]) -> Term<'a> {
        let items = items.map(|item| item.as_c_arg());
        let env = self.env.as_c_arg();
        // SAFETY: the `N` terms belong to this environment, and so does the new tuple.
        unsafe {
            self.wrap(sys::enif_make_tuple_from_array(
                env,
                items.as_ptr(),
                N as u32,
            ))
        }
    }

    #[inline(always)]
    pub fn ok(&self, value: impl Encoder) -> Reply<'a> {
        Ok(self.pair(atoms::ok(), value))
    }

    #[cold]
    pub fn error(&self, reason: impl Encoder) -> Reply<'a> {
        Ok(self.pair(atoms::error(), reason))
    }

    /// Replies with Gleam's `Error(Nil)`.
    #[cold]
    pub fn out_of_bounds(&self) -> Reply<'a> {
        self.error(atoms::nil())
    }

    /// Adds `items` units of work, at `each` nanoseconds apiece, to this turn's total.
    #[inline]
    pub fn charge(&self, items: usize, each: usize) {
        self.spent
            .set(self.spent.get().saturating_add(items.saturating_mul(each)));
    }

    /// Returns whether this turn has used up its budget. A turn on a dirty scheduler has no
    /// limit.
    #[inline]
    pub fn is_spent(&self) -> bool {
        if self.spent.get() >= cost::BUDGET && !is_on_normal_scheduler() {
            self.spent.set(0);
        }
        self.spent.get() >= cost::BUDGET
    }

    /// Returns how many of `items` fit in the rest of this turn, at `each` nanoseconds
    /// apiece, and charges for them. The result is at least 1 unless `items` is 0, so a job
    /// always advances.
    #[inline]
    pub fn afford(&self, items: usize, each: usize) -> usize {
        let count = items.min(cost::BUDGET.saturating_sub(self.spent.get()) / each + 1);
        self.charge(count, each);
        count
    }

    /// Succeeds on a dirty scheduler, and otherwise stops the call so that it moves to a
    /// dirty CPU scheduler. Use it sparingly, because the call may have to queue there
    /// behind other work.
    pub fn may_run_long(&self) -> Result<(), Stop> {
        if is_on_normal_scheduler() {
            Err(Stop::Long)
        } else {
            Ok(())
        }
    }

    /// Returns the two terms that a job's previous turn passed to [`Self::reschedule`], or
    /// `None` in the first turn.
    #[inline]
    pub fn saved_terms(&self) -> Option<[Term<'a>; 2]> {
        let terms: [_; 2] = self.saved_terms.try_into().ok()?;
        // SAFETY: the BEAM passed these terms together with this call's environment.
        Some(terms.map(|term| unsafe { self.wrap(term) }))
    }

    /// Asks the BEAM to call this function again, with the same arguments followed by
    /// `extra`. `reason` chooses the kind of scheduler.
    #[cold]
    pub fn reschedule(&self, reason: Stop, extra: &[Term<'a>]) -> Continuation {
        let scheduler = match reason {
            Stop::Long => sys::ERL_NIF_DIRTY_JOB_CPU_BOUND as c_int,
            Stop::Blocking => sys::ERL_NIF_DIRTY_JOB_IO_BOUND as c_int,
            _ => 0,
        };
        let mut terms = self.arguments.to_vec();
        terms.extend(extra.iter().map(|term| term.as_c_arg()));
        self.consume_timeslice();
        self.spent.set(0);
        let ((name, nif), count) = (self.function, terms.len() as c_int);
        // SAFETY: the terms belong to this environment, the BEAM copies the list
        // of them, and the NIF returns the result.
        Continuation(unsafe {
            sys::enif_schedule_nif(
                self.env.as_c_arg(),
                name.as_ptr(),
                scheduler,
                nif,
                count,
                terms.as_ptr(),
            )
        })
    }

    /// Succeeds on a dirty scheduler, and otherwise stops the call so that it starts again
    /// on a dirty I/O scheduler.
    pub fn may_block(&self) -> Result<(), Stop> {
        if is_on_normal_scheduler() {
            Err(Stop::Blocking)
        } else {
            Ok(())
        }
    }

    /// Reports this turn's work to the scheduler, so that a process that makes many short
    /// bulk calls in a loop is still preempted.
    #[inline(always)]
    fn consume_timeslice(&self) {
        let spent = self.spent.get();
        if spent >= cost::PERCENT / 8 && is_on_normal_scheduler() {
            let percent = spent.div_ceil(cost::PERCENT).min(100) as c_int;
            // SAFETY: this is the calling process's environment, and 1 to 100 is the allowed range.
            unsafe { sys::enif_consume_timeslice(self.env.as_c_arg(), percent) };
        }
    }
}

type RawNif = unsafe extern "C" fn(*mut ErlNifEnv, c_int, *const ErlNifTerm) -> ErlNifTerm;

/// Runs `body` as one turn of a NIF, and returns what the BEAM expects. A panic becomes an
/// Erlang exception.
///
/// # Safety
///
/// `env` and `terms` must be those that the BEAM passed to `function`, and there
/// must be at least `arity` terms.
#[inline(always)]
pub unsafe fn run(
    env: *mut ErlNifEnv,
    (terms, arity): (&[ErlNifTerm], usize),
    function: (&'static CStr, RawNif),
    body: impl for<'a> FnOnce(&Call<'a>) -> Reply<'a>,
) -> ErlNifTerm {
    // SAFETY: the environment is valid until the NIF returns, and the caller guarantees
    // that there are at least `arity` terms.
    let (env, (arguments, saved_terms)) =
        unsafe { (Env::new(&terms, env), terms.split_at_unchecked(arity)) };
    let call = || Call {
        env,
        arguments,
        saved_terms,
        function,
        spent: Cell::new(0),
    };
    let reply = catch_unwind(AssertUnwindSafe(|| {
        let call = call();
        body(&call).inspect(|_| call.consume_timeslice())
    }));
    match reply.unwrap_or(Err(Stop::Panicked)) {
        Ok(term) => term.as_c_arg(),
        Err(reason) => stop(call(), reason),
    }
}

/// Converts the reason why a call stopped into the NIF's return value.
#[cold]
fn stop(call: Call<'_>, reason: Stop) -> ErlNifTerm {
    let env = call.env.as_c_arg();
    let raise = |message: &str| {
        let exception = call.pair(atoms::atomic_array(), message);
        // SAFETY: the term belongs to this environment, and the NIF returns the result.
        unsafe { sys::enif_raise_exception(env, exception.as_c_arg()) }
    };
    match reason {
        // SAFETY: the NIF returns the result.
        Stop::BadArgument => unsafe { sys::enif_make_badarg(env) },
        Stop::OutOfBounds => call.pair(atoms::error(), atoms::nil()).as_c_arg(),
        Stop::OutOfMemory => raise("there is not enough memory for the result"),
        Stop::Panicked => raise("atomic_array has a bug: its native code panicked"),
        Stop::Later | Stop::Long | Stop::Blocking => call.reschedule(reason, &[]).0,
        Stop::Rescheduled(Continuation(result)) => result,
    }
}

/// The native functions of one source file, as the BEAM registers them.
pub type NifTable = &'static [sys::ErlNifFunc];

/// Builds a [`NifTable`] from lines of the form `name / arity => body`.
macro_rules! nifs {
    ($($name:literal / $arity:literal => $body:expr,)+) => {
        &[$({
            use rustler::sys::{ErlNifEnv, ErlNifFunc, ErlNifTerm};
            unsafe extern "C" fn nif(env: *mut ErlNifEnv, count: std::ffi::c_int, start: *const ErlNifTerm) -> ErlNifTerm {
                // SAFETY: the BEAM passes a valid environment and `count` terms: the
                // function's arguments, followed by any that its previous turn added.
                unsafe { $crate::call::run(env, (std::slice::from_raw_parts(start, count as usize), $arity), ($name, nif), $body) }
            }
            ErlNifFunc { name: $name.as_ptr(), arity: $arity, function: nif, flags: 0 }
        },)+]
    };
}
pub(crate) use nifs;
