//! What the structures have in common: the header
//! that says what an array holds, and the errors.
//!
//! Everything in them that takes or gives more than one number is
//! `#[inline(always)]`, and none of them has a table of constants, because the
//! wasm build must keep all of its values in locals.

mod error;
pub(crate) mod header;
mod kind;

pub use error::{Parameter, StructureError};
pub use header::{claim, identify};
pub use kind::Kind;
