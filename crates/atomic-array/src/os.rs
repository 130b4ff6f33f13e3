//! Everything that differs between operating systems. Only arrays in files use it.
//!
//! | Item | Job |
//! | --- | --- |
//! | `create_whole` | names a new file only once it is prepared, never replacing one |
//! | `reserve`, `fill_holes` | give a file its disk blocks |
//! | `set_permissions`, `file_id` | who may open a file, and which file it is |
//! | `take_lease`, `is_leased` | a lock that ends with its process |
//! | `sleep_while`, `wake_all` | sleeping on a word that processes share |
//!
//! Building with `--cfg atomic_array_generic_os` selects the generic versions on
//! Linux too, which is how they are tested.

#[cfg_attr(
    all(target_os = "linux", not(atomic_array_generic_os)),
    expect(dead_code)
)]
mod generic;
#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
mod linux;

#[cfg(not(all(target_os = "linux", not(atomic_array_generic_os))))]
pub use generic::*;
#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
pub use linux::*;
