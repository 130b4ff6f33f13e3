//! Provisioning: finding the tools, and installing those that are missing.

pub mod browsers;
pub mod conda;
pub mod debian;
pub mod emulation;
pub mod foreign_javascript;
pub mod foreign_otp;
pub mod gleam;
pub mod npm;
pub mod otp;
pub mod platform;
pub mod prometheus;
pub mod python;
pub mod rust_source;
pub mod tools;
pub mod zig;
