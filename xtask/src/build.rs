//! Building: libraries, programs and generated files.

pub mod c;
pub mod c_nif;
pub mod cargo;
pub mod counters;
pub mod foreign;
pub mod generated;
pub mod gleam;
pub mod host_library;
pub mod libraries;
pub mod library;
pub mod servers;
