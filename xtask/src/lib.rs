//! What the commands and the checks in xtask/checks are made of.

#![allow(missing_docs, reason = "only this repository uses it")]

pub mod adapter;
pub mod build;
pub mod measure;
pub mod pack;
pub mod process;
pub mod progress;
pub mod project;
pub mod provision;
pub mod server;
pub mod steps;
