//! One module for each command.

pub mod bench;
pub mod browsers;
pub mod build;
pub mod ci;
pub mod conformance;
pub mod demo;
pub mod dist;
pub mod libraries;
pub mod platforms;
pub mod setup;
