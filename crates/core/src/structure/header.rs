//! A structure's first cells: its identity, a seal, and then its fields.
//!
//! The identity holds the structure's kind and the version of its layout. The fields
//! hold its parameters. The seal is a checksum of both, and shows that the header is complete.
//!
//! Each of these cells goes from zero to its value by one compare-and-swap: the identity
//! first, the fields in order, and the seal last. A caller stops at the first cell that
//! differs from its own parameters. So racing callers never leave a mixture of their
//! parameters, and if a caller dies half way, the next one that agrees finishes the header.

use super::error::{Parameter, StructureError};
use super::kind::Kind;
use crate::hash::round;
use crate::{Cells, MAX_SIZE};

const IDENTITY: usize = 0;
const SEAL: usize = 1;
const FIRST_FIELD: usize = 2;

/// "AARR", in the identity's upper half.
const MAGIC: u64 = 0x4141_5252;
const FIRST_VERSION: u16 = 1;

/// The cell at `index`, or zero if the array is too short to have one.
#[inline(always)]
pub(crate) fn read(cells: Cells<'_>, index: usize) -> u64 {
    cells.cell(index).map_or(0, |cell| cell.get())
}

/// Fails with `TooLarge` if no array can have `size` cells.
#[inline(always)]
pub(crate) fn checked_size(size: u64) -> Result<usize, StructureError> {
    if size <= MAX_SIZE as u64 {
        Ok(size as usize)
    } else {
        Err(StructureError::TooLarge)
    }
}

/// Fails with `Invalid` unless the condition on the `parameter` holds.
#[inline(always)]
pub(crate) fn require(holds: bool, parameter: Parameter) -> Result<(), StructureError> {
    if holds {
        Ok(())
    } else {
        Err(StructureError::Invalid(parameter))
    }
}

/// Fails with `Mismatch` unless the two values of the `parameter` are equal.
#[inline(always)]
pub(crate) fn same(parameter: Parameter, expected: u64, actual: u64) -> Result<(), StructureError> {
    if expected == actual {
        Ok(())
    } else {
        Err(StructureError::Mismatch {
            parameter,
            expected,
            actual,
        })
    }
}

/// Fails with `Damaged` unless the condition on the header holds.
#[inline(always)]
pub(crate) fn intact(holds: bool) -> Result<(), StructureError> {
    if holds {
        Ok(())
    } else {
        Err(StructureError::Damaged)
    }
}

/// Which structure `cells` hold, going by the first cell alone.
///
/// ```
/// # use atomic_array_core::{*, structure::*};
/// let memory = [7.into()];
/// let cells = Cells::new(&memory, Signedness::Unsigned);
/// assert_eq!(identify(cells), Err(StructureError::Occupied));
/// ```
#[inline(always)]
pub fn identify(cells: Cells<'_>) -> Result<Kind, StructureError> {
    let identity = read(cells, IDENTITY);
    let (kind, version) = ((identity >> 16) as u16, identity as u16);
    if identity == 0 {
        return Err(StructureError::NotLaidOut);
    } else if identity >> 32 != MAGIC {
        return Err(StructureError::Occupied);
    }
    intact(kind != 0 && version != 0)?;
    let kind = match kind {
        1 => Kind::Limiter,
        2 => Kind::Histogram,
        3 => Kind::Bloom,
        4 => Kind::Metrics,
        _ => return Err(StructureError::NewerVersion),
    };
    if version > kind.newest_version() {
        return Err(StructureError::NewerVersion);
    }
    Ok(kind)
}

#[inline(always)]
fn check_kind(cells: Cells<'_>, kind: Kind) -> Result<(), StructureError> {
    match identify(cells)? {
        found if found == kind => Ok(()),
        // Gleam's `Kind` is closed, and has no variant for a registry.
        Kind::Metrics => Err(StructureError::Occupied),
        found => Err(StructureError::WrongKind(found)),
    }
}

#[inline(always)]
fn seal_of(cells: Cells<'_>, last_field: usize) -> u64 {
    // The seal is computed as if the layout's version were still 1. An upgrade of the layout
    // then changes only the identity, which is one atomic step.
    let mut seal = read(cells, IDENTITY) & !0xFFFF | u64::from(FIRST_VERSION);
    for index in FIRST_FIELD..last_field + 1 {
        seal = round(seal, read(cells, index));
    }
    seal.max(1)
}

#[inline(always)]
fn identity(kind: Kind, version: u16) -> u64 {
    MAGIC << 32 | (kind as u64) << 16 | u64::from(version)
}

/// Raises the layout of a structure of this `kind` to at least `version`, so that a program
/// which knows only older layouts refuses to open it. Returns true if this call raised it.
#[inline(always)]
pub(crate) fn upgrade_to(cells: Cells<'_>, kind: Kind, version: u16) -> bool {
    let Ok(cell) = cells.cell(IDENTITY) else {
        return false;
    };
    let (first, wanted) = (identity(kind, FIRST_VERSION), identity(kind, version));
    let raise = |old| {
        if first <= old && old < wanted {
            Ok(wanted)
        } else {
            Err(())
        }
    };
    cell.try_update(raise).is_ok()
}

/// Checks that `cells` have a finished, undamaged header of this kind.
#[inline(always)]
pub(crate) fn check(cells: Cells<'_>, kind: Kind, last_field: usize) -> Result<(), StructureError> {
    check_kind(cells, kind)?;
    match read(cells, SEAL) {
        0 => Err(StructureError::NotLaidOut),
        seal => intact(seal == seal_of(cells, last_field)),
    }
}

#[inline(always)]
fn check_size(cells: Cells<'_>, expected: usize) -> Result<(), StructureError> {
    match cells.size() {
        actual if actual == expected => Ok(()),
        actual => Err(StructureError::WrongSize { expected, actual }),
    }
}

/// Writes the identity of a structure of `size` cells, unless `cells` have an identity.
///
/// This is the first step of laying a structure over an array, for a caller that has found
/// out for itself whether the cells are zeroed. The other steps then take constant time.
#[inline(always)]
pub fn claim(
    cells: Cells<'_>,
    kind: Kind,
    size: usize,
    is_zeroed: bool,
) -> Result<(), StructureError> {
    // The identity comes first, because a cell that the caller's scan found in use may have
    // been written by a rival that claimed the array during the scan.
    if read(cells, IDENTITY) != 0 {
        return Ok(());
    } else if !is_zeroed {
        return Err(StructureError::Occupied);
    }
    check_size(cells, size)?;
    if let Ok(cell) = cells.cell(IDENTITY) {
        _ = cell.compare_exchange(0, identity(kind, FIRST_VERSION));
    }
    Ok(())
}

/// One caller's walk through a header, writing what is missing and comparing the rest.
#[derive(Clone, Copy)]
pub(crate) struct Draft<'a> {
    cells: Cells<'a>,
    size: usize,
    last_field: usize,
    is_sealed: bool,
}

impl<'a> Draft<'a> {
    /// Claims a zeroed array of `size` cells, or joins the caller that has claimed it. The
    /// first claim reads every cell.
    #[inline(always)]
    pub(crate) fn begin(
        cells: Cells<'a>,
        kind: Kind,
        size: usize,
        last_field: usize,
    ) -> Result<Self, StructureError> {
        if read(cells, IDENTITY) == 0 {
            claim(cells, kind, size, cells.values().all(|value| value == 0))?;
        }
        check_kind(cells, kind)?;
        let is_sealed = read(cells, SEAL) != 0;
        if is_sealed {
            check(cells, kind, last_field)?;
        }
        Ok(Self {
            cells,
            size,
            last_field,
            is_sealed,
        })
    }

    /// Writes a field unless it has a value. A caller whose parameters do not
    /// fit the array writes nothing, so it cannot spoil a rival's header.
    #[inline(always)]
    pub(crate) fn offer(self, index: usize, value: u64) {
        if !self.is_sealed
            && self.size == self.cells.size()
            && let Ok(cell) = self.cells.cell(index)
        {
            _ = cell.compare_exchange(0, value);
        }
    }

    /// Offers a parameter, and fails if the field has another value.
    #[inline(always)]
    pub(crate) fn agree(
        self,
        index: usize,
        parameter: Parameter,
        value: u64,
    ) -> Result<(), StructureError> {
        self.offer(index, value);
        match read(self.cells, index) {
            0 if !self.is_sealed => Ok(()),
            actual => same(parameter, value, actual),
        }
    }

    /// Completes the header, once every field has been offered.
    #[inline(always)]
    pub(crate) fn seal(self) -> Result<(), StructureError> {
        check_size(self.cells, self.size)?;
        self.offer(SEAL, seal_of(self.cells, self.last_field));
        Ok(())
    }
}
