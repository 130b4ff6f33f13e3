//! Arrays kept in a file and shared between processes.
//!
//! The file is mapped into memory, so the result is an ordinary
//! [`AtomicArray`](crate::AtomicArray) and every operation runs at the usual speed. If another
//! program truncates a file in use, the next access to a lost page ends this
//! process with `SIGBUS`, as with any mapping.

mod check;
pub(crate) mod copy;
pub(crate) mod create;
pub(crate) mod draft;
pub(crate) mod error;
pub(crate) mod fresh_start;
mod header;
mod lease;
pub(crate) mod mapping;
pub(crate) mod memory;
mod name_lock;
pub(crate) mod open;
mod paths;
pub(crate) mod queue;
pub(crate) mod reader;
pub(crate) mod repair;
mod users;
mod watched;
mod watcher;

pub use create::PRIVATE;
pub use error::FileError;
