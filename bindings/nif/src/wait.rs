//! Lets BEAM processes wait on a cell. A process joins the cell's wait queue with a unique
//! reference, `Tag`, and then blocks in `receive`. A notify sends it `{Tag, woken}`.
//! `atomic_array_wait.erl` has the Erlang half.

use std::cell::Cell;
use std::ptr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use atomic_array::WaitError;
use atomic_array::raw::{RawArray, Ticket, Waiter};
use rustler::env::SavedTerm;
use rustler::sys::{self, ErlNifEnv};
use rustler::{LocalPid, OwnedEnv, Term};

use crate::array::subject;
use crate::call::{Call, NifTable, Reply, Stop, cost, nifs};
use crate::resource::{Resource, ResourceType};
use crate::{atoms, integer};

pub const FUNCTIONS: NifTable = nifs! {
    c"enqueue" / 4 => enqueue,
    c"cancel" / 2 => cancel,
    c"redirect" / 2 => redirect,
    c"notify" / 4 => notify,
};

/// The most processes that a notify wakes on the calling scheduler. A notify that has more
/// to wake starts a thread.
const MAX_INLINE_WAKEUPS: usize = 128;

thread_local! {
    /// The environment of the notify running on this thread, or null on a
    /// thread that is not the BEAM's. `enif_send` must be told which.
    static CALLER: Cell<*mut ErlNifEnv> = const { Cell::new(ptr::null_mut()) };
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The process that will receive the wake-up message. A notify replaces it with `None`,
/// after which the message can no longer be redirected.
type Recipient = Arc<Mutex<Option<LocalPid>>>;

/// A waiting process, as the wait queue holds it.
struct Process {
    pid: LocalPid,
    recipient: Recipient,
    storage: OwnedEnv,
    message: SavedTerm,
}

impl Waiter for Process {
    fn is_alive(&self) -> bool {
        self.storage.run(|env| self.pid.is_alive(env))
    }

    fn wake(self: Box<Self>) {
        let recipient = lock(&self.recipient).take().unwrap_or(self.pid);
        self.storage.run(|env| {
            let message = self.message.load(env).as_c_arg();
            // SAFETY: `CALLER` is right for this thread, and the message's own
            // environment is dropped straight after, as sending requires.
            unsafe { sys::enif_send(CALLER.get(), recipient.as_c_arg(), env.as_c_arg(), message) };
        });
    }
}

/// A process's handle to its entry in a wait queue. Only the waiter and its proxy process
/// refer to this resource, so the entry is removed when both have died.
pub struct QueueEntry {
    ticket: Mutex<Option<Ticket>>,
    recipient: Recipient,
}

impl QueueEntry {
    /// Leaves the queue. Returns `false` if a notify has already chosen this waiter.
    fn cancel(&self) -> bool {
        let ticket = lock(&self.ticket).take();
        ticket.is_some_and(Ticket::cancel)
    }
}

impl Resource for QueueEntry {
    fn finish(self) {
        self.cancel();
    }
}

pub static TYPE: ResourceType<QueueEntry> = ResourceType::new();

/// Returns the reference in the fourth argument, which tags the message that the caller
/// awaits.
fn tag<'a>(call: &Call<'a>) -> Result<Term<'a>, Stop> {
    Some(call.argument(3))
        .filter(|tag| tag.is_ref())
        .ok_or(Stop::BadArgument)
}

fn enqueue<'a>(call: &Call<'a>) -> Reply<'a> {
    let index = integer::index(call.argument(1));
    let expected = integer::bits(call.argument(2))?;
    let (array, pid, storage) = (subject(call)?, call.env.pid(), OwnedEnv::new());
    let recipient = Arc::new(Mutex::new(Some(pid)));
    let process = Process {
        pid,
        recipient: recipient.clone(),
        message: storage.save(call.pair(tag(call)?, atoms::woken())),
        storage,
    };
    match array.enqueue(index, expected, Box::new(process)) {
        Ok(Some(ticket)) => {
            let ticket = Mutex::new(Some(ticket));
            call.ok(TYPE.make(call, 0, |_| QueueEntry { ticket, recipient }))
        }
        Ok(None) => Ok(call.encode(atoms::not_equal())),
        Err(WaitError::OutOfBounds) => call.error(atoms::wait_out_of_bounds()),
        Err(error) => call.error(call.pair(atoms::wait_unavailable(), error.to_string())),
    }
}

/// Leaves the wait queue. The first argument is the array, which is not used here: passing
/// it makes the process keep the array alive while it waits.
fn cancel<'a>(call: &Call<'a>) -> Reply<'a> {
    Ok(call.encode(TYPE.get(call.argument(1))?.cancel()))
}

/// Redirects the wake-up message to another process. Replies `false` if a notify came
/// first.
fn redirect<'a>(call: &Call<'a>) -> Reply<'a> {
    let (entry, pid) = (TYPE.get(call.argument(0))?, call.decode(1)?);
    let changed = lock(&entry.recipient)
        .as_mut()
        .map(|recipient| *recipient = pid);
    Ok(call.encode(changed.is_some()))
}

fn notify<'a>(call: &Call<'a>) -> Reply<'a> {
    let (array, index, tag) = (subject(call)?, integer::index(call.argument(1)), tag(call)?);
    let count = usize::try_from(integer::wide(call.argument(2))?.max(0)).unwrap_or(usize::MAX);
    let is_long =
        count > MAX_INLINE_WAKEUPS && array.is_crowded(index, MAX_INLINE_WAKEUPS) == Ok(true);
    if is_long && notify_on_a_thread(call, array, index, count, tag).is_ok() {
        call.charge(MAX_INLINE_WAKEUPS, cost::FAULT);
        return Ok(call.encode(atoms::later()));
    }
    CALLER.set(call.env.as_c_arg());
    let woken = array.notify(index, count);
    CALLER.set(ptr::null_mut());
    let woken = woken.map_err(|_| Stop::OutOfBounds)?;
    call.charge(woken, cost::FAULT);
    call.ok(woken)
}

/// Wakes many waiters on a new thread, and then sends the caller `{Tag, Woken}`.
///
/// A dirty scheduler would not do, because it may be busy with other work for seconds. Nor
/// would a job, because it stops if the caller is killed, which would leave the other
/// waiters asleep.
fn notify_on_a_thread(
    call: &Call<'_>,
    array: &RawArray,
    index: usize,
    count: usize,
    tag: Term<'_>,
) -> std::io::Result<()> {
    let (caller, mut storage) = (call.env.pid(), OwnedEnv::new());
    // The array's term keeps its cells alive until the message is sent.
    storage.save(call.argument(0));
    let (array, tag) = (array.clone(), storage.save(tag));
    let wake = move || {
        let woken = array.notify(index, count).unwrap_or(0);
        drop(array);
        _ = storage.send_and_clear(&caller, |env| (tag.load(env), woken));
    };
    let thread = std::thread::Builder::new().name("aarray-notify".into());
    thread.spawn(wake).map(drop)
}
