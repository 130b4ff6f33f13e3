//! From a path to a checked, mapped array.

use std::path::Path;
use std::sync::Arc;

use atomic_array_core::Signedness;

use super::check;
use super::error::FileError;
use super::lease::RenewsLeases;
use super::mapping::Mapping;
use crate::os;

pub fn existing(
    path: &Path,
    size: Option<usize>,
    signedness: Option<Signedness>,
) -> Result<Arc<Mapping>, FileError> {
    let _after_closing = RenewsLeases;
    let (file, header) = check::open(path, true)?;
    if size.is_some_and(|size| size != header.size) {
        return Err(FileError::WrongSize { found: header.size });
    }
    if signedness.is_some_and(|signedness| signedness != header.signedness) {
        return Err(FileError::WrongSignedness {
            found: header.signedness,
        });
    }
    os::own_blocks(&file)?;
    Ok(Mapping::shared(file, path, header)?)
}
