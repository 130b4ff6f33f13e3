//! The waits that do not block their thread.
//!
//! The Rust library has one thread for each file, which sleeps on behalf of such waiters. When a
//! notify wakes a waiter, that thread sends the wait's number through a Node-API thread-safe
//! function. The event loop then calls [`deliver`], which runs the wait's callback.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::ptr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use atomic_array::WaitError;
use atomic_array::raw::{Ticket, Waiter};
use napi_sys::{self as sys, Status, ThreadsafeFunctionCallMode};
use napi_sys::{napi_env, napi_threadsafe_function, napi_value};

use crate::convert::Function;
use crate::handles::OpenArray;
use crate::napi::{Env, Reference, check};

/// The thread-safe function by which other threads send to one event loop. The channel holds
/// `None` once that loop has ended, because the runtime then frees the function.
struct Channel(Mutex<Option<napi_threadsafe_function>>);

// SAFETY: any thread may call a thread-safe function, and the lock keeps it from being freed
// during the call.
unsafe impl Sync for Channel {}

impl Channel {
    fn lock(&self) -> MutexGuard<'_, Option<napi_threadsafe_function>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Wakes a pending wait by sending its number to its event loop.
struct EventLoopWaiter {
    channel: &'static Channel,
    number: usize,
}

impl Waiter for EventLoopWaiter {
    fn is_alive(&self) -> bool {
        self.channel.lock().is_some()
    }

    fn wake(self: Box<Self>) {
        let mut channel = self.channel.lock();
        let Some(function) = *channel else { return };
        let data = ptr::without_provenance_mut(self.number);
        let mode = ThreadsafeFunctionCallMode::nonblocking;
        // SAFETY: the function is live while the channel holds it, and the data is only a number.
        if unsafe { sys::napi_call_threadsafe_function(function, data, mode) } != Status::napi_ok {
            // The queue has no limit, so the function is closing and must not be used again.
            *channel = None;
        }
    }
}

struct PendingWait {
    /// The wait's position in its queue. It is `None` once a cancellation has lost the race with
    /// a notify, and the wait then stays pending until its callback runs.
    ticket: Option<Ticket>,
    callback: Reference,
    /// Keeps the array open for as long as the wait lasts.
    _array: Arc<OpenArray>,
}

/// The pending waits of one registration, by their numbers.
pub struct PendingWaits {
    env: Env,
    waits: RefCell<BTreeMap<usize, PendingWait>>,
    last_number: Cell<usize>,
    /// The channel to this thread's event loop, which the first wait opens.
    channel: OnceCell<Channel>,
}

impl PendingWaits {
    pub fn new(env: Env) -> Self {
        Self {
            env,
            waits: RefCell::default(),
            last_number: Cell::new(0),
            channel: OnceCell::new(),
        }
    }

    /// Starts a wait and returns its number, or `None` if the cell does not hold `expected`.
    pub fn enqueue(
        &'static self,
        array: Arc<OpenArray>,
        index: usize,
        expected: u64,
        callback: Function,
    ) -> Result<Option<usize>, WaitError> {
        let channel = self.channel.get_or_init(|| self.open_channel());
        let number = self.last_number.get() + 1;
        self.last_number.set(number);
        let waiter = Box::new(EventLoopWaiter { channel, number });
        let Some(ticket) = array.array.enqueue(index, expected, waiter)? else {
            return Ok(None);
        };
        let wait = PendingWait {
            ticket: Some(ticket),
            callback: callback.0.keep(),
            _array: array,
        };
        self.waits.borrow_mut().insert(number, wait);
        self.update_keep_alive();
        Ok(Some(number))
    }

    /// Withdraws a wait. Returns false if a notify came first, or if there is no such wait.
    pub fn cancel(&self, number: usize) -> bool {
        let mut waits = self.waits.borrow_mut();
        let ticket = waits.get_mut(&number).and_then(|wait| wait.ticket.take());
        drop(waits);
        ticket.is_some_and(Ticket::cancel) && self.finish(number).is_some()
    }

    /// Withdraws every wait, because the environment is ending. This makes no Node-API call.
    pub fn abandon(&self) {
        self.close_channel();
        for wait in self.waits.take().into_values() {
            wait.ticket.map(Ticket::cancel);
        }
    }

    /// Forgets a wait, and returns its callback.
    fn finish(&self, number: usize) -> Option<Function> {
        let wait = self.waits.borrow_mut().remove(&number)?;
        self.update_keep_alive();
        Some(Function(wait.callback.take()))
    }

    /// Keeps the event loop running exactly while a wait is pending.
    fn update_keep_alive(&self) {
        let Some(function) = self.channel.get().and_then(|channel| *channel.lock()) else {
            return;
        };
        let update = if self.waits.borrow().is_empty() {
            sys::napi_unref_threadsafe_function
        } else {
            sys::napi_ref_threadsafe_function
        };
        // SAFETY: this is the event loop's own thread, which is the only one that frees the function.
        check(unsafe { update(self.env.raw(), function) });
    }

    fn open_channel(&'static self) -> Channel {
        let (env, mut function) = (self.env.raw(), ptr::null_mut());
        let name = self.env.string("atomic_array wait").raw();
        let context = ptr::from_ref(self).cast_mut().cast();
        let (no_function, no_resource) = (ptr::null_mut(), ptr::null_mut());
        let (no_queue_limit, thread_count) = (0, 1);
        // SAFETY: the environment is live. Both callbacks run on this thread, and expect a pointer
        // to these waits, which are never freed.
        unsafe {
            check(sys::napi_create_threadsafe_function(
                env,
                no_function,
                no_resource,
                name,
                no_queue_limit,
                thread_count,
                context,
                Some(finalize),
                context,
                Some(deliver),
                &raw mut function,
            ));
            check(sys::napi_unref_threadsafe_function(env, function));
        }
        Channel(Mutex::new(Some(function)))
    }

    fn close_channel(&self) {
        if let Some(channel) = self.channel.get() {
            *channel.lock() = None;
        }
    }
}

/// Runs the callback of the wait whose number is `data`. The event loop calls this.
unsafe extern "C" fn deliver(
    env: napi_env,
    _: napi_value,
    context: *mut c_void,
    data: *mut c_void,
) {
    // The runtime passes no environment when it discards the queue of a loop that has ended.
    if env.is_null() {
        return;
    }
    // SAFETY: `open_channel` passed this context, and the runtime is calling with this environment.
    let (waits, env) = unsafe { (&*context.cast::<PendingWaits>(), Env::from_raw(env)) };
    env.catch(|| match waits.finish(data.addr()) {
        Some(Function(callback)) => callback.call(env.undefined(), []),
        None => env.undefined(),
    });
    env.report_uncaught();
}

/// Closes the channel. The runtime calls this just before it frees the thread-safe function.
unsafe extern "C" fn finalize(_: napi_env, context: *mut c_void, _: *mut c_void) {
    // SAFETY: `open_channel` passed this pointer, and a finalizer runs on the event loop's thread.
    unsafe { &*context.cast::<PendingWaits>() }.close_channel();
}
