//! Everything that differs between operating systems.
//!
//! | Items | Job |
//! | --- | --- |
//! | `open`, `CheckedFile`, `Unshared` | Descriptors that stay safe in a program that closes its streams or forks |
//! | `generation` | A number that changes in the child of a `fork` |
//! | `unnamed_file`, `link`, `rename_new` | Giving a file its name only once it is whole |
//! | `NameLock`, `Bypass` | Taking turns to create or open a path |
//! | `reserve`, `own_blocks` | Giving a file its disk blocks |
//! | `load`, `release_pages` | Reading mapped pages in, and giving their memory back |
//! | `set_permissions`, `set_owner_as`, `copy_access_list` | Who may open a file |
//! | `file_id`, `file_id_at` | Which file a descriptor or a path leads to |
//! | `LeaseHolder`, `is_leased`, `has_leases` | A lock that shows that one process is alive |
//! | `try_lock_shared`, `try_lock_exclusive`, `usage` | A lock that shows that a file is in use |
//! | `sleep_while`, `wake_all` | Sleeping on a word that processes share |
//! | `clock`, `boot_id` | The time, and whether the system has restarted |
//!
//! There are two back ends: one for Linux, and a generic one for every other system. Building
//! with `--cfg atomic_array_generic_os` selects the generic one on Linux too, which is how it
//! is tested.

mod checked_file;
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
