//! Converts the numbers that JavaScript passes into the core's types.

use atomic_array_core::{Cell, Cells, Operation, Signedness};

pub fn signedness(signed: bool) -> Signedness {
    if signed {
        Signedness::Signed
    } else {
        Signedness::Unsigned
    }
}

pub fn cell_at(cells: Cells<'_>, index: usize) -> Option<Cell<'_>> {
    cells.cell(index).ok()
}

/// The cell at an index that JavaScript has checked with `has_cell`. Panics on any other index.
pub fn checked_cell(cells: Cells<'_>, index: usize) -> Cell<'_> {
    cell_at(cells, index).expect("the caller checked the index")
}

/// The operation that has this code. Panics on an unknown code.
pub fn checked_operation(code: u32) -> Operation {
    Operation::from_code(code).expect("the package names only known operations")
}

/// Exports functions on an array. JavaScript passes `base`, `size` and `signed` in place of the
/// first parameter, which the function's body sees as the array's `Cells`.
macro_rules! exports {
    ($($(#[$meta:meta])* fn $name:ident($cells:ident $(, $parameter:ident: $kind:ty)*) $(-> $result:ty)? { $($body:tt)* })+) => {$(
        crate::runtime::export! {
            $(#[$meta])*
            pub unsafe fn $name(base: usize, size: usize, signed: bool $(, $parameter: $kind)*) $(-> $result)? {
                // SAFETY: the caller of an export guarantees the cells.
                let $cells = unsafe { crate::arguments::cells(base, size, signed) };
                $($body)*
            }
        }
    )+};
}
pub(crate) use exports;

/// The array that JavaScript describes by `base`, `size` and `signed`.
///
/// # Safety
///
/// `size` cells must lie at the aligned address `base`.
pub unsafe fn cells<'a>(base: usize, size: usize, signed: bool) -> Cells<'a> {
    // SAFETY: the caller guarantees the cells.
    let atomics = unsafe { crate::runtime::atomics(base, size) };
    Cells::new(atomics, signedness(signed))
}
