//! Opening the file that a verb works on, and checking that it holds the kind that the verb needs.

use std::path::PathBuf;

use atomic_array::raw::core::Cells;
use atomic_array::raw::core::structure::identify;
use atomic_array::raw::{RawArray, Reader, View};
use atomic_array::{AtomicArray, Kind, StructureError};

use crate::failure::Failure;
use crate::source::unreadable;

#[derive(clap::Args)]
pub struct Target {
    /// The file to work on
    pub file: PathBuf,
}

/// The kind of structure in the cells, or `None` for a plain array.
pub fn kind_of(cells: Cells<'_>) -> Option<Kind> {
    // A structure's second cell is its seal, a checksum that is written last. While it is zero,
    // the first cell may be ordinary data that happens to look like a structure's.
    identify(cells)
        .ok()
        .filter(|_| cells.cell(1).is_ok_and(|seal| seal.get() != 0))
}

fn kind_name(kind: Option<Kind>) -> String {
    kind.map_or("plain array".into(), |kind| kind.to_string())
}

impl Target {
    /// A failure whose message starts with the name of this file.
    pub fn failure(&self, reason: impl std::fmt::Display) -> Failure {
        Failure::file(&self.file, reason)
    }

    pub fn wrong_kind(&self, cells: Cells<'_>, wanted: &str) -> Failure {
        match identify(cells) {
            Err(error @ StructureError::NewerVersion) => self.failure(error),
            _ => self.failure(format!(
                "it holds a {}, but this command needs a {wanted}",
                kind_name(kind_of(cells))
            )),
        }
    }

    pub fn check_kind(&self, cells: Cells<'_>, wanted: Option<Kind>) -> Result<(), Failure> {
        if kind_of(cells) == wanted {
            Ok(())
        } else {
            Err(self.wrong_kind(cells, &kind_name(wanted)))
        }
    }

    /// Maps the whole file for reading, which needs no permission to write.
    pub fn view(&self) -> Result<View, Failure> {
        let view = Reader::open(&self.file).and_then(|reader| reader.view(reader.size()));
        view.map_err(|error| unreadable(&self.file, error))
    }

    /// Like [`view`](Self::view), but fails unless the file holds `kind`.
    pub fn view_of(&self, kind: Option<Kind>) -> Result<View, Failure> {
        let view = self.view()?;
        self.check_kind(view.cells(), kind)?;
        Ok(view)
    }

    fn open_any(&self) -> Result<RawArray, Failure> {
        RawArray::open_existing(&self.file).map_err(|error| self.failure(error))
    }

    /// Opens a plain array for writing. A structure is refused, since a raw write would damage it.
    pub fn open_array(&self) -> Result<RawArray, Failure> {
        let raw = self.open_any()?;
        self.check_kind(raw.cells(), None)?;
        Ok(raw)
    }

    /// Opens a structure of `kind` for writing, through its own `open` function.
    pub fn open<S>(
        &self,
        kind: Kind,
        open: fn(&AtomicArray<u64>) -> Result<S, StructureError>,
    ) -> Result<S, Failure> {
        let raw = self.open_any()?;
        self.check_kind(raw.cells(), Some(kind))?;
        open(&raw.into()).map_err(|error| self.failure(error))
    }
}
