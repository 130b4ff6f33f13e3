//! The scratch page, through which bulk operations exchange numbers with JavaScript.
//! Calling into JavaScript for each number instead would take three times as long.

use core::cell::Cell;

use crate::runtime::scratch_items;

/// The doubles in a scratch page. An operation can overwrite its arguments with its results
/// while it is still reading the later arguments.
#[derive(Clone, Copy)]
pub struct Numbers<'a>(&'a [Cell<f64>]);

impl Numbers<'_> {
    /// The `count` doubles at the address `scratch`.
    ///
    /// # Safety
    ///
    /// As for [`scratch_items`].
    pub unsafe fn at(scratch: usize, count: usize) -> Self {
        // SAFETY: the caller guarantees the page, and every bit pattern is a valid double.
        Self(Cell::from_mut(unsafe { scratch_items(scratch, count) }).as_slice_of_cells())
    }

    pub fn count(self) -> usize {
        self.0.len()
    }

    pub fn read(self) -> impl Iterator<Item = f64> + Clone {
        self.0.iter().map(Cell::get)
    }

    pub fn read_pairs(self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.0
            .as_chunks()
            .0
            .iter()
            .map(|[first, second]| (first.get(), second.get()))
    }

    pub fn write(self, results: impl Iterator<Item = f64>) {
        for (number, result) in self.0.iter().zip(results) {
            number.set(result);
        }
    }
}

/// As `exports`, for functions that use a scratch page. JavaScript passes `scratch` and `count`
/// in place of the second parameter, which the function's body sees as [`Numbers`].
macro_rules! scratch_exports {
    ($($(#[$meta:meta])* fn $name:ident($cells:ident, $numbers:ident $(, $parameter:ident: $kind:ty)*) $(-> $result:ty)? { $($body:tt)* })+) => {
        crate::arguments::exports! {$(
            $(#[$meta])*
            fn $name($cells, scratch: usize, count: usize $(, $parameter: $kind)*) $(-> $result)? {
                // SAFETY: the caller has claimed the page, and guarantees that the numbers fit.
                let $numbers = unsafe { crate::scratch::Numbers::at(scratch, count) };
                $($body)*
            }
        )+}
    };
}
pub(crate) use scratch_exports;
