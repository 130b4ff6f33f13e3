//! Repairing a registry of metrics whose pages a power loss left at different ages.

use std::io;

use atomic_array_core::Cells;
use atomic_array_core::metrics::Registry;

use super::header::Header;
use super::memory::Memory;

/// Makes the registry in `cells` consistent again. No other process has the file open.
pub fn repair(cells: Cells<'_>) -> io::Result<()> {
    let Ok(registry) = Registry::open(cells) else {
        return Ok(());
    };
    let copy = Memory::anonymous(Header::new(cells.size(), cells.signedness()))?;
    registry.copy_into(copy.cells());
    for (index, (found, right)) in cells.values().zip(copy.cells().values()).enumerate() {
        if found != right {
            _ = cells.cell(index).map(|cell| cell.set(right));
        }
    }
    Ok(())
}
