//! One call from Erlang: its arguments, its time budget and its reply.

use std::cell::Cell;
use std::ffi::{CStr, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use rustler::sys::{self, ErlNifEnv, ErlNifTerm};
use rustler::{Encoder, Env, Term};

use crate::atoms;

/// Why a call ends without a result.
#[derive(Clone, Copy)]
pub enum Stop {
    /// An argument has a type that Gleam would not have allowed.
    BadArgument,
    /// The result would not fit in memory.
    OutOfMemory,
    /// The work is too long for a normal scheduler. Nothing has been changed,
    /// and the call starts again on a dirty one.
    Long,
    /// As `Long`, for work that touches files.
    Blocking,
    Panicked,
}

pub type Reply<'a> = Result<Term<'a>, Stop>;

/// Cautious estimates in nanoseconds, for [`Call::spend`].
pub mod cost {
    /// Reading a cell in sequence, with its share of a page fault.
    pub const READ: usize = 4;
    /// Writing a cell in sequence, likewise.
    pub const WRITE: usize = 10;
    /// Making or taking apart an item of a list.
    pub const TERM: usize = 30;
    /// Reaching a cell whose page may not have been touched yet.
    pub const FAULT: usize = 1000;
    /// The most that a call may spend on a normal scheduler.
    pub const BUDGET: usize = 400_000;
    /// One percent of a process's time slice.
    pub const PERCENT: usize = 10_000;
}

pub struct Call<'a> {
    pub env: Env<'a>,
    arguments: &'a [ErlNifTerm],
    spent: Cell<usize>,
}

pub fn is_on_normal_scheduler() -> bool {
    // SAFETY: it may be called from any thread.
    unsafe { sys::enif_thread_type() == sys::ERL_NIF_THR_NORMAL_SCHEDULER }
}

/// Whether the BEAM could allocate this much now. It aborts when one of its own
/// allocations fails, but lets that of a binary fail.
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
        self.wrap(self.arguments[position])
    }

    /// Every raw term in this crate comes from an `enif_` function on this call's environment.
    #[inline(always)]
    pub fn wrap(&self, term: ErlNifTerm) -> Term<'a> {
        // SAFETY: the term belongs to this environment, as said above.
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
        let items = [
            self.encode(first).as_c_arg(),
            self.encode(second).as_c_arg(),
        ];
        // SAFETY: both terms belong to this environment.
        self.wrap(unsafe {
            sys::enif_make_tuple_from_array(self.env.as_c_arg(), items.as_ptr(), 2)
        })
    }

    #[inline(always)]
    pub fn ok(&self, value: impl Encoder) -> Reply<'a> {
        Ok(self.pair(atoms::ok(), value))
    }

    #[cold]
    pub fn error(&self, reason: impl Encoder) -> Reply<'a> {
        Ok(self.pair(atoms::error(), reason))
    }

    /// Gleam's `Error(Nil)`.
    #[cold]
    pub fn out_of_bounds(&self) -> Reply<'a> {
        self.error(atoms::nil())
    }

    /// Declares work before doing it. Call it before changing any cell.
    #[inline]
    pub fn spend(&self, items: usize, each: usize) -> Result<(), Stop> {
        self.spent
            .set(self.spent.get().saturating_add(items.saturating_mul(each)));
        if self.spent.get() > cost::BUDGET && is_on_normal_scheduler() {
            return Err(Stop::Long);
        }
        Ok(())
    }

    /// Moves the call to a dirty CPU scheduler, for work whose length is not known.
    pub fn may_run_long(&self) -> Result<(), Stop> {
        self.spend(1, usize::MAX)
    }

    /// Moves the call to a dirty I/O scheduler.
    pub fn may_block(&self) -> Result<(), Stop> {
        if is_on_normal_scheduler() {
            Err(Stop::Blocking)
        } else {
            Ok(())
        }
    }

    /// Bills the process, so that a loop of short bulk calls still yields.
    #[inline(always)]
    fn settle(&self) {
        let spent = self.spent.get();
        if spent >= cost::PERCENT / 8 && is_on_normal_scheduler() {
            let percent = spent.div_ceil(cost::PERCENT).min(100) as c_int;
            // SAFETY: this is the calling process's environment, and 1 to 100 is the allowed range.
            unsafe { sys::enif_consume_timeslice(self.env.as_c_arg(), percent) };
        }
    }
}

type RawNif = unsafe extern "C" fn(*mut ErlNifEnv, c_int, *const ErlNifTerm) -> ErlNifTerm;

/// # Safety
///
/// `env` and `arguments` must be those that the BEAM passed to `nif`.
#[inline(always)]
pub unsafe fn run(
    env: *mut ErlNifEnv,
    arguments: &[ErlNifTerm],
    (name, nif): (&'static CStr, RawNif),
    body: impl for<'a> FnOnce(&Call<'a>) -> Reply<'a>,
) -> ErlNifTerm {
    // SAFETY: the environment is valid until the NIF returns.
    let env = unsafe { Env::new(&arguments, env) };
    let call = Call {
        env,
        arguments,
        spent: Cell::new(0),
    };
    match catch_unwind(AssertUnwindSafe(|| body(&call))).unwrap_or(Err(Stop::Panicked)) {
        Ok(term) => {
            call.settle();
            term.as_c_arg()
        }
        Err(reason) => stop(env, arguments, name, nif, reason),
    }
}

#[cold]
fn stop(
    env: Env<'_>,
    arguments: &[ErlNifTerm],
    name: &'static CStr,
    nif: RawNif,
    reason: Stop,
) -> ErlNifTerm {
    let raise = |message: &str| {
        let exception = (atoms::atomic_array(), message).encode(env);
        // SAFETY: the term belongs to this environment, and the NIF returns the result.
        unsafe { sys::enif_raise_exception(env.as_c_arg(), exception.as_c_arg()) }
    };
    let scheduler = match reason {
        // SAFETY: the NIF returns the result.
        Stop::BadArgument => return unsafe { sys::enif_make_badarg(env.as_c_arg()) },
        Stop::OutOfMemory => return raise("there is not enough memory for the result"),
        Stop::Panicked => return raise("atomic_array has a bug: its native code panicked"),
        Stop::Long => sys::ERL_NIF_DIRTY_JOB_CPU_BOUND,
        Stop::Blocking => sys::ERL_NIF_DIRTY_JOB_IO_BOUND,
    };
    let (count, start) = (arguments.len() as c_int, arguments.as_ptr());
    // SAFETY: these are the call's own arguments, and the NIF returns the result.
    unsafe {
        sys::enif_schedule_nif(
            env.as_c_arg(),
            name.as_ptr(),
            scheduler as c_int,
            nif,
            count,
            start,
        )
    }
}

/// The table of native functions, from lines of `name / arity => body`.
macro_rules! nifs {
    ($($name:literal / $arity:literal => $body:expr,)+) => {
        &[$({
            unsafe extern "C" fn nif(env: *mut ErlNifEnv, _: c_int, start: *const ErlNifTerm) -> ErlNifTerm {
                // SAFETY: the BEAM passes a valid environment and as many
                // arguments as the table says.
                unsafe { call::run(env, std::slice::from_raw_parts(start, $arity), ($name, nif), $body) }
            }
            ErlNifFunc { name: $name.as_ptr(), arity: $arity, function: nif, flags: 0 }
        },)+]
    };
}
pub(crate) use nifs;
