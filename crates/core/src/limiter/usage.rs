//! Flags in the header that record how a table has been used since it was last cleared.
//!
//! A slot says how long its key's debt is, but not how the debt came about. These flags tell a
//! change of rate which explanations are possible. A caller sets its flag before it writes a
//! slot, and a reader reads the slot before the flags.

use crate::structure::header::read;
use crate::{Cells, Operation};

/// The cell that holds the flags. Its lower half has no meaning, and need not be zero.
pub(super) const USAGE: usize = 12;

/// Tokens have been taken through a view with a rate of its own.
pub(super) const OWN_RATES: u64 = 1 << 32;
/// A reservation has been granted for a later time.
pub(super) const RESERVATIONS: u64 = 1 << 33;
/// The table's rate has been changed.
pub(super) const RATE_CHANGES: u64 = 1 << 34;

/// The flags, as they were read.
#[derive(Clone, Copy)]
pub(super) struct Usage(u64);

impl Usage {
    #[inline(always)]
    pub fn read(cells: Cells<'_>) -> Self {
        Self(read(cells, USAGE))
    }

    /// Whether any of `flags` is set.
    #[inline(always)]
    pub fn has(self, flags: u64) -> bool {
        self.0 & flags != 0
    }

    /// Whether a key may rightly owe more than a whole burst at the table's rate.
    #[inline(always)]
    pub fn explains_long_debts(self) -> bool {
        self.has(OWN_RATES | RESERVATIONS)
    }

    /// Sets a flag. Only the first caller writes, so takers do not contend for the cell.
    #[inline(always)]
    pub fn record(cells: Cells<'_>, flag: u64) {
        if let Ok(cell) = cells.cell(USAGE)
            && cell.get() & flag == 0
        {
            cell.fetch(Operation::Or, flag);
        }
    }
}
