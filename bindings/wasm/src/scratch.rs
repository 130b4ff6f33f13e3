//! The page through which bulk operations exchange numbers with JavaScript.
//! Calling into JavaScript for each item instead takes three times as long.

use core::cell::Cell;

use crate::runtime::scratch_items;

/// Doubles that can be read as arguments while results replace them.
#[derive(Clone, Copy)]
pub struct Numbers<'a>(&'a [Cell<f64>]);

impl Numbers<'_> {
    /// # Safety
    ///
    /// As for [`scratch_items`].
    pub unsafe fn at(scratch: usize, count: usize) -> Self {
        // SAFETY: the caller's condition is the same.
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

/// As `exports`, with `scratch` and `count` in place of the second parameter.
macro_rules! scratch_exports {
    ($($(#[$meta:meta])* fn $name:ident($cells:ident, $numbers:ident $(, $parameter:ident: $kind:ty)*) $(-> $result:ty)? { $($body:tt)* })+) => {
        crate::arguments::exports! {$(
            $(#[$meta])*
            fn $name($cells, scratch: usize, count: usize $(, $parameter: $kind)*) $(-> $result)? {
                // SAFETY: that is the condition on every export.
                let $numbers = unsafe { crate::scratch::Numbers::at(scratch, count) };
                $($body)*
            }
        )+}
    };
}
pub(crate) use scratch_exports;
