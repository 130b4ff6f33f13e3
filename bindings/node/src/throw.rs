//! Ending a call with a JavaScript exception.
//!
//! The shared exports cannot return an error for a misuse; in wasm they trap. Here they unwind to
//! the start of the call, which throws the exception. A panic takes the same route.

use std::any::Any;
use std::panic;
use std::sync::Once;

/// What JavaScript is to see of a call that has unwound.
pub enum Exception {
    /// A `TypeError` with this message.
    TypeError(String),
    /// An `Error` with this message.
    Error(String),
    /// Nothing new: JavaScript has thrown already, or its thread is being terminated.
    Pending,
}

impl Exception {
    /// The exception for a call that unwound with this payload.
    pub fn from_payload(payload: Box<dyn Any + Send>) -> Self {
        let panic = match payload.downcast::<Self>() {
            Ok(exception) => return *exception,
            Err(panic) => panic,
        };
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied());
        Self::Error(format!(
            "the addon could not finish a call: {}",
            message.unwrap_or("it panicked")
        ))
    }

    fn unwind(self) -> ! {
        panic::resume_unwind(Box::new(self))
    }
}

/// Throws a `TypeError` that says what a value should have been.
#[cold]
pub fn expected(description: &str) -> ! {
    Exception::TypeError(format!("expected {description}")).unwind()
}

/// Throws an `Error` with this message.
#[cold]
pub fn error(message: &str) -> ! {
    Exception::Error(message.to_owned()).unwind()
}

/// Ends the call, and leaves the exception that JavaScript has thrown as it is.
#[cold]
pub fn pending() -> ! {
    Exception::Pending.unwind()
}

/// Keeps panics off the standard error, since their messages reach JavaScript as errors. The hook
/// belongs to this library's own copy of Rust's standard library, so no other code is affected.
pub fn silence_panics() {
    static DONE: Once = Once::new();
    DONE.call_once(|| panic::set_hook(Box::new(|_| {})));
}
