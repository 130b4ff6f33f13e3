//! Provisioning: finding the tools, and installing those that are missing.

pub mod browsers;
pub mod debian;
pub mod npm;
pub mod otp;
pub mod rust_source;
pub mod tools;
