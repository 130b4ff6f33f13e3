//! The line of waiters within one process. A file has its own, in `file/table.rs`.

pub mod queue;
pub mod signal;
pub mod waiter;
