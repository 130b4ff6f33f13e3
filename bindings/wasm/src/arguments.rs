//! From the numbers that JavaScript passes to the core's types.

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

pub fn checked_cell(cells: Cells<'_>, index: usize) -> Cell<'_> {
    cell_at(cells, index).expect("the caller checked the index")
}

pub fn checked_operation(code: u32) -> Operation {
    Operation::from_code(code).expect("the package names only known operations")
}

/// Exports each function, with `base`, `size` and `signed` in place of its first parameter.
macro_rules! exports {
    ($($(#[$meta:meta])* fn $name:ident($cells:ident $(, $parameter:ident: $kind:ty)*) $(-> $result:ty)? { $($body:tt)* })+) => {$(
        crate::runtime::export! {
            $(#[$meta])*
            pub unsafe fn $name(base: usize, size: usize, signed: bool $(, $parameter: $kind)*) $(-> $result)? {
                // SAFETY: that is the condition on every export.
                let $cells = unsafe { crate::arguments::cells(base, size, signed) };
                $($body)*
            }
        }
    )+};
}
pub(crate) use exports;

/// # Safety
///
/// `size` cells must lie at the aligned address `base`.
pub unsafe fn cells<'a>(base: usize, size: usize, signed: bool) -> Cells<'a> {
    // SAFETY: the caller guarantees the cells.
    let atomics = unsafe { crate::runtime::atomics(base, size) };
    Cells::new(atomics, signedness(signed))
}
