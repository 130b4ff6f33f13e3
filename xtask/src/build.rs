//! Building: libraries, programs and generated files.

pub mod c;
pub mod cargo;
pub mod counters;
pub mod generated;
pub mod gleam;
pub mod runners;
