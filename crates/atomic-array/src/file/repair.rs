//! When the first user of a file checks its registry for the damage of a power loss.

use atomic_array_core::Cells;
use atomic_array_core::hash::xxh64;
use atomic_array_core::metrics::{LAST_REPAIR, Registry};

use crate::os;

/// A registry of up to 8 MiB is checked in milliseconds, so its first user always checks it.
const ALWAYS_CHECKED_CELLS: usize = 1 << 20;

/// How often a large registry is checked. A lost page can be anywhere, so a check reads them all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Check {
    /// The registry is checked whenever its first user opens it.
    Always,
    /// The registry is checked once after each start of the system, as a power loss implies one.
    /// This suits a short program that changes one series of a million.
    OncePerBoot,
}

/// Repairs the registry in `cells`, whose file no other process has open. Returns true if
/// any cell had to change. A registry with a damaged header is left alone.
pub fn check_and_repair(cells: Cells<'_>, check: Check) -> bool {
    let (Ok(registry), Ok(last_repair)) = (Registry::open(cells), cells.cell(LAST_REPAIR)) else {
        return false;
    };
    if check == Check::OncePerBoot && boot_mark(cells) == Some(last_repair.get()) {
        return false;
    }
    let has_changed = registry.repair();
    mark_as_checked(cells);
    has_changed
}

/// Notes in a large registry that it needs no check until the system starts again. Cells that
/// hold anything else are left alone.
pub fn mark_as_checked(cells: Cells<'_>) {
    if Registry::open(cells).is_ok()
        && let Ok(last_repair) = cells.cell(LAST_REPAIR)
        && let Some(boot) = boot_mark(cells)
    {
        last_repair.set(boot);
    }
}

/// A number that stands for this boot of the system. It is `None` for a registry that is always
/// checked, and on a system that does not say which boot it is.
fn boot_mark(cells: Cells<'_>) -> Option<u64> {
    let id = (cells.size() > ALWAYS_CHECKED_CELLS).then(os::boot_id)??;
    Some(xxh64(id.as_bytes(), 0))
}
