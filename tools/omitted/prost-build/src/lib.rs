//! Gleam's Hex client names this crate, and never calls it.
