//! The steps on the limiter, the histogram and the Bloom filter.
//!
//! Each structure has a table like that of the operations on arrays. Every step opens the
//! current array as its structure, so the cells are the only state.
//!
//! The histogram and its header are modelled independently, from docs/layouts.md. The replies
//! of the limiter and the Bloom filter come from the core, so comparing a runner with them
//! shows that the adapter agrees with the core. The core itself is judged by the stated cases,
//! by the properties in `cases/structures`, and by other libraries in `cargo test`.

pub mod bloom;
pub mod header;
pub mod histogram;
pub mod limiter;
mod reference;
