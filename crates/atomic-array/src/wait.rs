//! The wait queue for arrays in memory, whose waiters are all in one process. An array in a
//! file has its queue in the file; see `file/queue.rs`.

pub mod queue;
pub mod signal;
pub mod waiter;
