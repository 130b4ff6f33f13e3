//! Packing: what users install.

pub mod libraries;
pub mod packages;
