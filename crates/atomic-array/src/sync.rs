//! The synchronisation types that the two wait queues use. The interleaving tests compile the
//! queues against shuttle's versions of these types.

pub use std::sync::atomic::{AtomicU32, AtomicU64};
pub use std::sync::{Condvar, Mutex};
