//! What the adapters and the `aarray` command need of a registry, beyond what users do.
//! This module is not part of the stable API.

pub use super::declaration::find_declaration;
pub use super::export::Export;
pub use super::handles::CountDropped;
pub use super::merged::{Merged, NameClash};
pub use super::registry::clear;
pub use super::removal::Removal;
