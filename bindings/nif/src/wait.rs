//! BEAM processes as waiters. A process lines up here and then sleeps in
//! `receive`; a notify sends it the reference that it lined up with.

use std::cell::Cell;
use std::ptr;
use std::sync::{Mutex, PoisonError};

use atomic_array::WaitError;
use atomic_array::raw::{Ticket, Waiter};
use rustler::env::SavedTerm;
use rustler::sys::{self, ErlNifEnv};
use rustler::{LocalPid, OwnedEnv};

use crate::array::subject;
use crate::call::{Call, Reply, Stop, cost, is_on_normal_scheduler};
use crate::resource::{Resource, ResourceType};
use crate::{atoms, integer};

/// The most processes that a normal scheduler wakes in one call.
const CROWD: usize = 128;
const _: () = assert!(
    CROWD * cost::FAULT < cost::BUDGET,
    "a finished notify must not start again"
);

thread_local! {
    /// The environment of the notify running on this thread, or null on a
    /// thread that is not the BEAM's. `enif_send` must be told which.
    static CALLER: Cell<*mut ErlNifEnv> = const { Cell::new(ptr::null_mut()) };
}

struct Process {
    pid: LocalPid,
    storage: OwnedEnv,
    message: SavedTerm,
}

impl Waiter for Process {
    fn is_alive(&self) -> bool {
        self.storage.run(|env| self.pid.is_alive(env))
    }

    fn wake(self: Box<Self>) {
        self.storage.run(|env| {
            let message = self.message.load(env).as_c_arg();
            // SAFETY: `CALLER` is right for this thread, and the message's own
            // environment is dropped straight after, as sending requires.
            unsafe { sys::enif_send(CALLER.get(), self.pid.as_c_arg(), env.as_c_arg(), message) };
        });
    }
}

/// Only the waiting process refers to this, so its death gives up its place.
pub struct Place(Mutex<Option<Ticket>>);

impl Place {
    fn cancel(&self) -> bool {
        let ticket = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        ticket.is_some_and(Ticket::cancel)
    }
}

impl Resource for Place {
    fn finish(self) {
        self.cancel();
    }
}

pub static TYPE: ResourceType<Place> = ResourceType::new();

pub fn enqueue<'a>(call: &Call<'a>) -> Reply<'a> {
    let (index, expected) = (
        integer::index(call.argument(1)),
        integer::bits(call.argument(2))?,
    );
    let (array, reference) = (subject(call)?, call.argument(3));
    if !reference.is_ref() {
        return Err(Stop::BadArgument);
    }
    let storage = OwnedEnv::new();
    let message = storage.save(call.pair(reference, atoms::woken()));
    let process = Process {
        pid: call.env.pid(),
        storage,
        message,
    };
    match array.enqueue(index, expected, Box::new(process)) {
        Ok(Some(ticket)) => call.ok(TYPE.make(call, 0, |_| Place(Mutex::new(Some(ticket))))),
        Ok(None) => Ok(call.encode(atoms::not_equal())),
        Err(WaitError::OutOfBounds) => call.error(atoms::wait_out_of_bounds()),
        Err(error) => call.error(call.pair(atoms::wait_unavailable(), error.to_string())),
    }
}

/// Takes the array first only so that the process keeps it alive while it waits.
pub fn cancel<'a>(call: &Call<'a>) -> Reply<'a> {
    Ok(call.encode(TYPE.get(call.argument(1))?.cancel()))
}

pub fn notify<'a>(call: &Call<'a>) -> Reply<'a> {
    let (array, index) = (subject(call)?, integer::index(call.argument(1)));
    let count = usize::try_from(integer::wide(call.argument(2))?.max(0)).unwrap_or(usize::MAX);
    let from_here = || {
        CALLER.set(call.env.as_c_arg());
        let woken = array.notify(index, count);
        CALLER.set(ptr::null_mut());
        woken
    };
    let woken = if is_on_normal_scheduler() {
        if count > CROWD && array.is_crowded(index, CROWD) == Ok(true) {
            return Err(Stop::Long);
        }
        from_here()
    } else {
        // A process can be killed during a dirty call, and from then on its sends
        // are dropped. A plain thread's are not.
        std::thread::scope(|scope| {
            match std::thread::Builder::new().spawn_scoped(scope, || array.notify(index, count)) {
                Ok(thread) => thread.join().map_err(|_| Stop::Panicked),
                Err(_) => Ok(from_here()),
            }
        })?
    };
    let Ok(woken) = woken else {
        return call.out_of_bounds();
    };
    call.spend(woken.min(CROWD), cost::FAULT)?;
    call.ok(woken)
}
