//! The C interface. The doc comments here become `include/atomic_array.h`.
//!
//! A pointer to a handle arrives as `Option<&T>`, so the type forces a check for null. The
//! functions have no `# Safety` sections, because the header states once for all of them
//! that pointers must be valid.

#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod array;
mod bit;
mod buffer;
mod bulk;
mod call;
mod cell;
pub mod constants;
mod file;
mod handle;
mod outcome;
mod output;
mod status;
mod structures;
mod system_error;
mod version;
mod wait;
