//! What the structures have in common: the header that says what an array holds, and
//! the errors.
//!
//! The wasm build has no stack and no static data, so it must keep every value in a local.
//! For that reason, each function of a structure that the wasm calls is `#[inline(always)]`
//! if it takes or returns more than one number, and no structure has a table of constants.

mod error;
pub(crate) mod header;
mod kind;

pub use error::{Parameter, StructureError};
pub use header::{claim, identify};
pub use kind::Kind;
