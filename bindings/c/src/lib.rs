//! The C interface. The doc comments here become `include/atomic_array.h`.
//!
//! Single pointers arrive as `Option<&T>`, so null is checked by the type. The
//! caller's duty to pass valid pointers is stated once, in the header.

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
