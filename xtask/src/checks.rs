//! The parts of `cargo xtask ci`, besides the conformance suite.

pub mod beam;
pub mod consumers;
pub mod examples;
pub mod javascript;
pub mod lint;
pub mod manual;
pub mod native;
pub mod sanitizers;
