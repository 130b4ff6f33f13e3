//! Checking: the parts of `cargo xtask ci`.

pub mod beam;
pub mod benchmarks;
pub mod conformance;
pub mod consumers;
pub mod examples;
pub mod javascript;
pub mod libraries;
pub mod lint;
pub mod manual;
pub mod native;
pub mod plan;
pub mod report;
pub mod sanitizers;
pub mod suite;
