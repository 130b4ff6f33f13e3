//! The typed array, and its operations by subject.

mod bit;
mod bulk;
mod cell;
mod file;
mod handle;
mod wait;

pub use handle::AtomicArray;
