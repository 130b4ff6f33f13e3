//! An array whose signedness is known only at run time.
//!
//! This is what the adapters and the `aarray` command build on. It is not part
//! of the stable API.

pub(crate) mod array;
mod file;
mod wait;

pub use array::RawArray;
pub use atomic_array_core as core;
pub use wait::Ticket;

pub use crate::file::copy::CopyError;
pub use crate::file::reader::{Reader, View, Window};
pub use crate::metrics::declaration::{Declaration, Shape};
pub use crate::metrics::snapshot::{Family, Series, dropped_updates, families};
pub use crate::metrics::text::{with_point, write_family};
pub use crate::structures::clock::now as wall_clock;
pub use crate::structures::open::open_structure;
pub use crate::wait::waiter::Waiter;
