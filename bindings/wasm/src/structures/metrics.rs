//! The registry's table. Texts are given as their `count`, their `bytes`, and the
//! `length` of what `page_pack` made of them. The result is a record's offset, or the
//! code of a refusal.

use atomic_array_core::double;
use atomic_array_core::metrics::{Missing, Refusal, Registry, Texts, Update};

use super::numbers::{outcome, parameter, size_or_error, view_exports};
use super::{host, page};
use crate::runtime::export;

/// The code for an amount that is not whole.
const NOT_WHOLE: f64 = -5.0;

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

/// The result is a double, because an offset in a file may not fit 31 bits.
#[inline(always)]
fn code(found: Result<usize, Refusal>) -> f64 {
    found.map_or_else(|refusal| f64::from(refusal as i32), |offset| offset as f64)
}

export! {
    /// The cells that so many series need.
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

    /// Finds or creates any record.
    fn metrics_record(cells, tag: u32, count: usize, bytes: usize, length: usize, values: usize, creates: bool) -> f64 {
        code(Registry::reopen(cells).record(tag.into(), Packed { count, bytes, length }, values, missing(creates)))
    }

    /// Finds or creates a series.
    fn metrics_series(cells, family: usize, count: usize, bytes: usize, length: usize, creates: bool) -> f64 {
        code(Registry::reopen(cells).series(family, Packed { count, bytes, length }, missing(creates)))
    }

    /// Updates the series that is given, or else zero, to be found by its values.
    fn metrics_update(cells, family: usize, series: usize, count: usize, bytes: usize, length: usize, update: u32, amount: f64) -> f64 {
        let (Some(update), Some(amount)) = (Update::from_code(update.into()), double::to_bits(amount)) else {
            return NOT_WHOLE;
        };
        let registry = Registry::reopen(cells);
        let found = match series {
            0 => registry.series(family, Packed { count, bytes, length }, Missing::Create),
            _ => Ok(series),
        };
        if let Ok(series) = found {
            registry.update(family, series, update, amount);
        }
        code(found)
    }
}
