//! Gleam's compiler names this crate, and never calls it.
