//! Arrays of 64-bit atomic integers, in memory or in a file that several
//! processes share.
//!
//! ```
//! use atomic_array::AtomicArray;
//!
//! let hits = AtomicArray::<u64>::new(16)?;
//! std::thread::scope(|scope| {
//!     for _ in 0..4 {
//!         scope.spawn(|| hits.add(3, 1));
//!     }
//! });
//! assert_eq!(hits.get(3)?, 4);
//! # Ok::<(), atomic_array::Error>(())
//! ```
//!
//! A [`Limiter`], a [`Histogram`] and a [`Bloom`] filter are each stored in one array,
//! and any number of threads may use them at once.
//!
//! ```
//! use atomic_array::{Bloom, Decision, Histogram, Limiter, Rate};
//!
//! let logins = Limiter::new(10_000, Rate::per_minute(5).with_burst(3))?;
//! assert_eq!(logins.take("alice", 1), Decision::Allowed { remaining: 2 });
//!
//! let latency = Histogram::new(2)?;
//! latency.record_all([12, 15, 240])?;
//! assert_eq!(latency.percentile(99.0), Some(240));
//!
//! let seen = Bloom::new(1_000_000, 0.01)?;
//! seen.insert("alice");
//! assert!(seen.contains("alice"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A registry of named [`metrics`] is stored in the same way, and exports Prometheus's
//! text format.
//!
//! In a [file](mod@file), the same cells are live in every process that opens it, be it in
//! Rust, C or Gleam, and they outlast a restart.
//!
//! ```
//! # use atomic_array::AtomicArray;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("starts.aarray");
//! let starts = AtomicArray::<u64>::open(&path, 1)?;
//! assert_eq!(starts.add_get(0, 1)?, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every access is sequentially consistent, arithmetic wraps, and a call that
//! fails changes nothing. Methods take constant time unless they say otherwise.
//!
//! # Errors
//!
//! No argument makes a method panic. A method that takes an index returns
//! [`Error::OutOfBounds`], or its own error type's variant of that name, when no cell has
//! that index. A method that makes an array can return [`Error::InvalidSize`],
//! [`Error::SizeTooLarge`] or [`Error::OutOfMemory`]. Opening an array by its path can return
//! a [`file::FileError`], and opening a structure an [`OpenError`].

mod any;
mod array;
mod error;
pub mod file;
mod integer;
pub mod metrics;
mod os;
mod per_process;
#[doc(hidden)]
pub mod raw;
mod structures;
mod sync;
mod values;
mod wait;

pub use any::AnyArray;
pub use array::AtomicArray;
pub use atomic_array_core::histogram::Bucket;
pub use atomic_array_core::limiter::{Decision, Rate, RateError, Report, Verdict};
pub use atomic_array_core::structure::{Kind, Parameter, StructureError};
pub use atomic_array_core::{
    ByteOrder, Error, MAX_SIZE, Operation, Signedness, WaitOutcome, is_lock_free,
};
pub use error::{AddError, CompareError, UpdateError, WaitError};
pub use integer::Integer;
pub use structures::attempt::LimiterAt;
pub use structures::bloom::Bloom;
pub use structures::histogram::Histogram;
pub use structures::key::Key;
pub use structures::limiter::Limiter;
pub use structures::open::{OpenError, Prefer};
pub use values::Values;
