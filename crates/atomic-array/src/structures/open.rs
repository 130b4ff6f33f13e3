//! Opening a structure by its path, in one call.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;
use std::{error, fmt, thread};

use atomic_array_core::Signedness;
use atomic_array_core::limiter::{Limiter as View, Rate, RateError};
use atomic_array_core::structure::{Kind, Parameter, StructureError, claim, identify};

use super::bloom::Bloom;
use super::histogram::Histogram;
use super::limiter::Limiter;
use crate::array::AtomicArray;
use crate::file::draft::Contents;
use crate::file::memory::Memory;
use crate::file::{FileError, PRIVATE, create, fresh_start, open, repair};
use crate::raw::array::RawArray;

/// Why a structure could not be opened by its path. An existing file is left as it was.
#[derive(Debug)]
#[non_exhaustive]
pub enum OpenError {
    /// The file cannot be used.
    File(FileError),
    /// A parameter is out of its range, or the file holds something else.
    Structure(StructureError),
    /// The given rate was to replace the file's rate, but the limiter in the file cannot be
    /// changed to it.
    Rate(RateError),
}

impl fmt::Display for OpenError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(error) => error.fmt(formatter),
            Self::Structure(error @ StructureError::Mismatch { .. }) => write!(
                formatter,
                "{error}, and that cannot change; give the file's value, or use a new file"
            ),
            Self::Structure(error) => error.fmt(formatter),
            Self::Rate(error) => error.fmt(formatter),
        }
    }
}

impl error::Error for OpenError {}

impl From<FileError> for OpenError {
    fn from(error: FileError) -> Self {
        Self::File(error)
    }
}

impl From<StructureError> for OpenError {
    fn from(error: StructureError) -> Self {
        Self::Structure(error)
    }
}

/// Which rate applies when a limiter's file holds a different rate from the one given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prefer {
    /// Keep the rate in the file, so that a restart does not undo an operator's change.
    StoredRate,
    /// Change the file to the given rate, which then applies to every process.
    GivenRate,
}

/// Opens the array at `path` as it is, or creates one with a structure laid over it.
///
/// A new file has `size` cells and these `permissions`. `lay_out` writes its header before the
/// file is synced and given its name, so no crash can leave a file without its structure.
///
/// An existing array is returned whatever its size and contents. The caller then lays its
/// structure over the array, which names any difference.
pub fn open_structure(
    path: &Path,
    kind: Kind,
    size: usize,
    permissions: u32,
    lay_out: impl Fn(&AtomicArray<u64>) -> Result<(), StructureError>,
) -> Result<AtomicArray<u64>, OpenError> {
    let lay_out = initializer(kind, lay_out);
    // A new file has been through no power loss.
    let initialize = |memory: &Arc<Memory>| {
        lay_out(memory).inspect(|()| repair::mark_as_checked(memory.cells()))
    };
    let contents = Contents::new(size as u64, Signedness::Unsigned, Some(&initialize))?;
    let existing = || open::existing_fully_checked(path);
    let mapping = create::open_or_create(path, &contents, permissions, existing)?;
    Ok(RawArray::mapped(mapping).into())
}

/// As [`open_structure`] for a private registry, except that an existing registry which
/// nobody has open is first emptied and given `size` cells.
pub(crate) fn open_transient_registry(
    path: &Path,
    size: usize,
    lay_out: impl Fn(&AtomicArray<u64>) -> Result<(), StructureError>,
) -> Result<AtomicArray<u64>, OpenError> {
    let initialize = initializer(Kind::Metrics, lay_out);
    let contents = Contents::new(size as u64, Signedness::Unsigned, Some(&initialize))?;
    let existing = || Ok(fresh_start::open(path, &contents)?.mapping);
    let mapping = create::open_or_create(path, &contents, PRIVATE, existing)?;
    Ok(RawArray::mapped(mapping).into())
}

/// Empties the registry at `path` and gives it `size` cells. If any process has the file open,
/// this one included, nothing changes and the error's kind is [`ErrorKind::ResourceBusy`].
pub(crate) fn clear_registry(
    path: &Path,
    size: usize,
    lay_out: impl Fn(&AtomicArray<u64>) -> Result<(), StructureError>,
) -> Result<(), OpenError> {
    let initialize = initializer(Kind::Metrics, lay_out);
    let contents = Contents::new(size as u64, Signedness::Unsigned, Some(&initialize))?;
    let opened = fresh_start::open(path, &contents)?;
    if opened.was_emptied {
        return Ok(());
    }
    match identify(RawArray::mapped(opened.mapping).cells())? {
        Kind::Metrics => {
            let reason = "a process has the registry open; stop that process first";
            Err(FileError::Io(io::Error::new(ErrorKind::ResourceBusy, reason)).into())
        }
        found => Err(StructureError::WrongKind(found).into()),
    }
}

/// Turns `lay_out` into the function that initializes a new file's memory.
fn initializer(
    kind: Kind,
    lay_out: impl Fn(&AtomicArray<u64>) -> Result<(), StructureError>,
) -> impl Fn(&Arc<Memory>) -> io::Result<()> {
    move |memory| {
        // The cells are known to be zero. Claiming them spares `lay_out` from reading them all.
        claim(memory.cells(), kind, memory.header().size, true)
            .and_then(|()| lay_out(&RawArray::draft(memory.clone()).into()))
            .map_err(|error| io::Error::new(ErrorKind::InvalidInput, error.to_string()))
    }
}

impl Limiter {
    /// Opens the limiter at `path`, or creates it private to its owner. Every key keeps the
    /// tokens that it has spent. If the file holds a different rate, `prefer` says which one
    /// applies. A different number of `keys` is an error. Takes time linear in the size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("file.aarray");
    /// Limiter::open_file(&path, 100, Rate::per_hour(10), Prefer::GivenRate)?;
    /// let restarted = Limiter::open_file(&path, 100, Rate::per_hour(9), Prefer::StoredRate)?;
    /// assert_eq!(restarted.rate(), Rate::per_hour(10));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_file(
        path: impl AsRef<Path>,
        keys: u64,
        rate: Rate,
        prefer: Prefer,
    ) -> Result<Self, OpenError> {
        let size = Self::size_for(keys, rate)?;
        let array = open_structure(path.as_ref(), Kind::Limiter, size, PRIVATE, |array| {
            Self::lay_over(array, keys, rate).map(drop)
        })?;
        let (limiter, has_rate) = match Self::lay_over(&array, keys, rate) {
            Err(error) if is_about_rate(error) => open_with_other_rate(&array, keys, rate)?,
            laid => (laid?, true),
        };
        if prefer == Prefer::GivenRate || !has_rate {
            limiter.set_rate(rate).map_err(OpenError::Rate)?;
        }
        Ok(limiter)
    }
}

/// Whether `error` says that the file's limit, period or burst differs from the given one.
fn is_about_rate(error: StructureError) -> bool {
    matches!(error, StructureError::Mismatch { parameter, .. } if parameter != Parameter::Keys)
}

/// Opens a limiter whose header has a different rate from the given one. The flag is false if
/// its creator died before it had written its whole rate, so the caller must set one.
fn open_with_other_rate(
    array: &AtomicArray<u64>,
    keys: u64,
    rate: Rate,
) -> Result<(Limiter, bool), StructureError> {
    for _ in 0..100 {
        match Limiter::open(array) {
            Err(StructureError::NotLaidOut) => thread::sleep(Duration::from_millis(1)),
            opened => return Ok((opened?, true)),
        }
    }
    // After 100 ms the header's creator is taken for dead. The header is finished with the
    // fields that it wrote, and the given rate for the rest.
    let mixed = View::reopen(array.raw.cells()).begun_rate_or(rate);
    Ok((Limiter::lay_over(array, keys, mixed)?, false))
}

impl Histogram {
    /// Opens the histogram at `path`, or creates it private to its owner.
    ///
    /// ```
    /// # use atomic_array::*;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("file.aarray");
    /// Histogram::open_file(&path, 2)?.record(250)?;
    /// assert_eq!(Histogram::open_file(&path, 2)?.count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_file(path: impl AsRef<Path>, digits: u32) -> Result<Self, OpenError> {
        let size = Self::size_for(digits)?;
        let array = open_structure(path.as_ref(), Kind::Histogram, size, PRIVATE, |array| {
            Self::lay_over(array, digits).map(drop)
        })?;
        Ok(Self::lay_over(&array, digits)?)
    }
}

impl Bloom {
    /// Opens the filter at `path`, or creates it private to its owner. Takes time linear
    /// in the size.
    ///
    /// ```
    /// # use atomic_array::*;
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("file.aarray");
    /// Bloom::open_file(&path, 1000, 0.01)?.insert("alice");
    /// assert!(Bloom::open_file(&path, 1000, 0.01)?.contains("alice"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_file(
        path: impl AsRef<Path>,
        capacity: u64,
        error_rate: f64,
    ) -> Result<Self, OpenError> {
        let size = Self::size_for(capacity, error_rate)?;
        let array = open_structure(path.as_ref(), Kind::Bloom, size, PRIVATE, |array| {
            Self::lay_over(array, capacity, error_rate).map(drop)
        })?;
        Ok(Self::lay_over(&array, capacity, error_rate)?)
    }
}
