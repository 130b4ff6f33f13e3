//! Packing: what users install.

pub mod packages;
