//! The registry's exports, which find, create and change its records.
//!
//! JavaScript first packs a key's texts into this thread's page with `page_pack`. It then
//! passes their `count`, the sum of their `bytes`, and the `length` of the packed form in
//! cells. A lookup returns a record's offset, or the code of the core's `Refusal`.

use atomic_array_core::double;
use atomic_array_core::metrics::{Missing, Refusal, Registry, Texts, Update};

use super::numbers::{outcome, parameter, size_or_error, view_exports};
use super::{host, page};
use crate::runtime::export;

/// The code by which an update refuses an amount that is not a whole number.
const NOT_WHOLE: f64 = -5.0;

/// The texts that lie packed in this thread's page.
#[derive(Clone, Copy)]
struct Packed {
    count: usize,
    bytes: usize,
    length: usize,
}

impl Texts for Packed {
    #[inline(always)]
    fn count(self) -> usize {
        self.count
    }

    #[inline(always)]
    fn bytes(self) -> usize {
        self.bytes
    }

    /// JavaScript's encoder always writes valid UTF-8.
    #[inline(always)]
    fn are_utf8(self) -> bool {
        true
    }

    #[inline(always)]
    fn all(self, mut visit: impl FnMut(u64) -> bool) -> bool {
        for index in 0..self.length {
            if !visit(host::get_cell(page::CELLS + index)) {
                return false;
            }
        }
        true
    }
}

#[inline(always)]
fn missing(creates: bool) -> Missing {
    if creates {
        Missing::Create
    } else {
        Missing::Leave
    }
}

/// Encodes a lookup's result as the record's offset, or as the refusal's code. The result is a
/// double, because an offset in a file may not fit in 31 bits.
#[inline(always)]
fn code(found: Result<usize, Refusal>) -> f64 {
    found.map_or_else(|refusal| f64::from(refusal as i32), |offset| offset as f64)
}

export! {
    /// The number of cells that a registry with this capacity needs.
    pub fn metrics_size_for(series: f64) -> f64 {
        size_or_error(Registry::size_for(parameter(series)))
    }
}

view_exports! {
    /// Lays a registry over zeroed cells, or checks the one that is there.
    fn metrics_lay_over(cells, series: f64, seed: u64) -> f64 {
        outcome(Registry::lay_over(cells, parameter(series), seed))
    }

    /// Checks that the cells hold a registry.
    fn metrics_open(cells) -> f64 {
        outcome(Registry::open(cells))
    }

    /// Finds or creates the record that has this tag and the packed texts.
    fn metrics_record(cells, tag: u32, count: usize, bytes: usize, length: usize, values: usize, creates: bool) -> f64 {
        code(Registry::reopen(cells).record(tag.into(), Packed { count, bytes, length }, values, missing(creates)))
    }

    /// Finds or creates the family's series that has the packed label values.
    fn metrics_series(cells, family: usize, count: usize, bytes: usize, length: usize, creates: bool) -> f64 {
        code(Registry::reopen(cells).series(family, Packed { count, bytes, length }, missing(creates)))
    }

    /// Finds or creates the family's series that has the packed label values, and updates it.
    fn metrics_update(cells, family: usize, count: usize, bytes: usize, length: usize, update: u32, amount: f64) -> f64 {
        let (Some(update), Some(amount)) = (Update::from_code(update.into()), double::to_bits(amount)) else {
            return NOT_WHOLE;
        };
        let registry = Registry::reopen(cells);
        let found = registry.series(family, Packed { count, bytes, length }, Missing::Create);
        if let Ok(series) = found {
            registry.update(family, series, update, amount);
        }
        code(found)
    }

    /// Updates the series at this offset. Returns false if the amount is not a whole number.
    fn metrics_update_bound(cells, family: usize, series: usize, update: u32, amount: f64) -> bool {
        let (Some(update), Some(amount)) = (Update::from_code(update.into()), double::to_bits(amount)) else {
            return false;
        };
        Registry::reopen(cells).update(family, series, update, amount);
        true
    }

    /// Removes the series at this offset. Returns false if it had been removed already.
    fn metrics_remove_series(cells, series: usize) -> bool {
        Registry::reopen(cells).remove_series(series)
    }

    /// Moves the registry to layout 2, which allows removed series and decimals in any family.
    fn metrics_upgrade(cells) {
        Registry::reopen(cells).upgrade();
    }

    /// Adds one to the count of dropped updates.
    fn metrics_count_dropped(cells) {
        Registry::reopen(cells).count_dropped();
    }

    /// The share of the room for series that is in use, from 0 to 1.
    fn metrics_share_in_use(cells) -> f64 {
        Registry::reopen(cells).used()
    }
}
