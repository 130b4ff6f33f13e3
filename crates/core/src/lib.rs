//! The meaning of every `atomic_array` operation, over memory that the caller owns.
//!
//! Every value is passed as its 64 bits, in a `u64`. [`Signedness`] decides only how those
//! bits are read and compared. Every access is sequentially consistent.
//!
//! ```
//! use atomic_array_core::{Cells, Operation, Signedness};
//! use core::sync::atomic::AtomicU64;
//!
//! static COUNTERS: [AtomicU64; 4] = [const { AtomicU64::new(0) }; 4];
//!
//! let cells = Cells::new(&COUNTERS, Signedness::Unsigned);
//! cells.cell(2)?.fetch(Operation::Add, 5);
//! assert_eq!(cells.sum(), 5);
//! # Ok::<(), atomic_array_core::Error>(())
//! ```
//!
//! The [`limiter`], the [`histogram`], the [`bloom`] filter and the registry of
//! [`metrics`] are views over such cells, and each module has an example. The caller
//! supplies the time and any random seed. Owned arrays, waiting and files are in the crate `atomic-array`.

#![no_std]
#![forbid(unsafe_code)]

mod bits;
pub mod bloom;
mod bytes;
mod cell;
mod cells;
pub mod double;
mod error;
pub mod hash;
pub mod histogram;
mod limit;
pub mod limiter;
pub mod metrics;
mod operation;
mod signedness;
mod size;
pub mod structure;
mod wide;
pub mod word;

pub use bits::{Bit, Bits};
pub use bytes::{ByteOrder, CELL_BYTES, cells_in_bytes};
pub use cell::{Cell, WaitOutcome};
pub use cells::{Cells, check_merge};
pub use error::Error;
pub use limit::MAX_SIZE;
pub use operation::Operation;
pub use signedness::Signedness;
pub use size::check_size;

/// Whether cells are changed by the processor's own 64-bit atomic instructions.
///
/// Rust offers `AtomicU64` only on targets that have such instructions, so this is true
/// wherever the crate compiles.
///
/// ```
/// assert!(atomic_array_core::is_lock_free());
/// ```
pub const fn is_lock_free() -> bool {
    cfg!(target_has_atomic = "64")
}
