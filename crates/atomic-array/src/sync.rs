//! What the two waiting protocols synchronise with. The interleaving tests
//! compile them against a scheduler's versions of these.

pub use std::sync::atomic::{AtomicU32, AtomicU64};
pub use std::sync::{Condvar, Mutex};
