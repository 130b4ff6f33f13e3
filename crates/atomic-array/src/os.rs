//! Everything that differs between operating systems.
//!
//! | Item | Job |
//! | --- | --- |
//! | `open`, `CheckedFile`, `Unshared` | descriptors that are safe among a daemon's habits |
//! | `generation` | which changes in the child of a `fork` |
//! | `unnamed_file`, `link`, `rename_new`, `NameLock` | a file that is named only once it is whole, by one creator at a time |
//! | `reserve`, `own_blocks` | give a file its disk blocks |
//! | `load` | reads mapped pages in, or says that it cannot |
//! | `set_permissions`, `set_owner_as`, `file_id` | who may open a file, and which file it is |
//! | `LeaseHolder`, `is_leased`, `is_in_use` | a lock that ends with its process |
//! | `sleep_while`, `wake_all` | sleeping on a word that processes share |
//!
//! Building with `--cfg atomic_array_generic_os` selects the generic versions on
//! Linux too, which is how they are tested.

mod checked_file;
#[allow(dead_code, reason = "the limiter's clock is its caller")]
pub mod clock;
#[cfg_attr(
    all(target_os = "linux", not(atomic_array_generic_os)),
    expect(dead_code)
)]
mod generic;
#[cfg_attr(
    all(target_os = "linux", not(atomic_array_generic_os)),
    expect(dead_code)
)]
mod generic_locks;
#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
mod linux;
#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
mod linux_locks;
#[cfg_attr(not(unix), path = "os/process_without_fork.rs")]
mod process;
mod usage;

pub use checked_file::{CheckedFile, FileId, file_id, file_id_at};
pub use process::{Unshared, generation, open};
pub use usage::Usage;
#[cfg(not(all(target_os = "linux", not(atomic_array_generic_os))))]
pub use {generic::*, generic_locks::*};
#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
pub use {linux::*, linux_locks::*};
