//! Every interleaving of small races on the structures and on a header. The core's
//! own source is compiled here against cells whose steps the explorer orders.
//! With `AARRAY_SCALE` above 1, some races have a third thread.

#![allow(
    dead_code,
    unused_imports,
    reason = "only part of the source is explored"
)]

mod bloom;
mod cells;
mod explorer;
mod header;
mod limiter;
mod metrics;
#[path = "../../src"]
mod source {
    pub mod bloom;
    pub mod hash;
    pub mod limiter;
    pub mod metrics;
    pub mod structure;
    pub mod wide;
}

use atomic_array_core::{CELL_BYTES, Error, MAX_SIZE, Operation};
use cells::{Cell, Cells};
use source::{hash, structure, wide};
