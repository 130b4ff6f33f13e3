//! Opening a structure by its path, in one call.

use std::path::Path;
use std::time::Duration;
use std::{error, fmt, thread};

use atomic_array_core::Signedness;
use atomic_array_core::limiter::{Limiter as View, Rate, RateError};
use atomic_array_core::structure::{Parameter, StructureError};

use super::bloom::Bloom;
use super::histogram::Histogram;
use super::limiter::Limiter;
use crate::array::AtomicArray;
use crate::file::{FileError, PRIVATE};
use crate::raw::array::RawArray;

/// Why a structure could not be opened by its path. A file that was there is as it was.
#[derive(Debug)]
#[non_exhaustive]
pub enum OpenError {
    /// The file cannot be used.
    File(FileError),
    /// A parameter is out of its range, or the file holds something else.
    Structure(StructureError),
    /// The given rate was to replace the file's, and does not fit its table.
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

/// Which rate holds when a limiter's file has another than the one given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prefer {
    /// The file's, so that a restart does not undo an operator's change.
    StoredRate,
    /// The given one, which then holds for every process.
    GivenRate,
}

/// An existing array comes as it is, so that laying over it can name what differs.
pub(crate) fn array_at(path: &Path, size: usize) -> Result<AtomicArray<u64>, OpenError> {
    let opened = match RawArray::open(path, size as u64, Signedness::Unsigned, PRIVATE) {
        Err(FileError::WrongSize { .. } | FileError::WrongSignedness { .. }) => {
            RawArray::open_existing(path)
        }
        opened => opened,
    };
    Ok(opened?.into())
}

impl Limiter {
    /// Opens the limiter at `path`, or creates it private to its owner. Every key keeps its
    /// debt. Another rate is no error, but another number of `keys` is. Linear in the size.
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
        let array = array_at(path.as_ref(), Self::size_for(keys, rate)?)?;
        let (limiter, has_rate) = match Self::lay_over(&array, keys, rate) {
            Err(error) if is_about_rate(error) => join(&array, keys, rate)?,
            laid => (laid?, true),
        };
        if prefer == Prefer::GivenRate || !has_rate {
            limiter.set_rate(rate).map_err(OpenError::Rate)?;
        }
        Ok(limiter)
    }
}

fn is_about_rate(error: StructureError) -> bool {
    matches!(error, StructureError::Mismatch { parameter, .. } if parameter != Parameter::Keys)
}

/// Opens a limiter that was begun with another rate, and says whether that rate was ever whole.
fn join(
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
    // Its creator has died half way, so the header is finished with what it left.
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
        let array = array_at(path.as_ref(), Self::size_for(digits)?)?;
        Ok(Self::lay_over(&array, digits)?)
    }
}

impl Bloom {
    /// Opens the filter at `path`, or creates it private to its owner. Linear in the size.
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
        let array = array_at(path.as_ref(), Self::size_for(capacity, error_rate)?)?;
        Ok(Self::lay_over(&array, capacity, error_rate)?)
    }
}
