//! One suite for every adapter.
//!
//! A *runner* is a small program that reads one step per line, calls the
//! adapter, and prints one reply per line. Everything else is here: the cases,
//! the model that says what each reply must be, and the checkers for threads
//! and files. `model/operations.rs` is the table that the rest follows from, and
//! docs/checks.md describes the protocol.

mod cases;
pub mod catalogue;
pub mod check;
pub mod coverage;
pub mod dialect;
mod files;
mod key;
pub mod limits;
mod linearizability;
pub mod metrics;
mod model;
mod number;
pub mod ordering;
mod race;
mod replay;
pub mod runner;
mod scratch;
mod sequential;
mod step;
pub mod structures;
mod threads;

pub use check::{Check, Effort, JointCheck, Tag};
