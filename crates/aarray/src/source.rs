//! The arguments of `show` and `watch`: a file to read, and a range of its cells.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use atomic_array::file::FileError;
use atomic_array::raw::{Reader, Window};

use crate::failure::Failure;

#[derive(clap::Args)]
pub struct Source {
    /// The file to read
    pub file: PathBuf,
    /// Print only these cells, counted from 0: 4..8 (which excludes 8), 4..=8, 4.., ..8 or 4
    #[arg(short, long)]
    pub range: Option<CellRange>,
}

impl Source {
    pub fn open(&self) -> Result<Reader, Failure> {
        Reader::open(&self.file).map_err(|error| unreadable(&self.file, error))
    }

    /// The indexes that `--range` selects. Fails if the array does not have them all.
    pub fn cells(&self, reader: &Reader) -> Result<Range<usize>, Failure> {
        let (CellRange { start, end }, size) =
            (self.range.unwrap_or_default(), reader.size() as u64);
        if start >= size || end.is_some_and(|end| end > size) {
            let reason = format!("the range is out of bounds: the cells are 0..{size}");
            return Err(Failure::argument(reason));
        }
        Ok(start as usize..end.unwrap_or(size) as usize)
    }

    /// Maps the cells a part at a time, and gives each part with its first index.
    pub fn windows(
        &self,
        reader: &Reader,
        cells: Range<usize>,
    ) -> impl Iterator<Item = Result<(usize, Window), Failure>> {
        let windows = reader.windows(cells);
        windows.map(|window| window.map_err(|error| unreadable(&self.file, error)))
    }
}

/// Describes an error from opening a file to read it, for which no write permission is needed.
pub fn unreadable(path: &Path, error: FileError) -> Failure {
    match error {
        FileError::PermissionDenied => {
            Failure::file(path, "there is no permission to read the file")
        }
        error => Failure::file(path, error),
    }
}

/// A range as it was typed. `end` is exclusive, and `None` means the end of the array.
#[derive(Clone, Copy, Default)]
pub struct CellRange {
    start: u64,
    end: Option<u64>,
}

impl FromStr for CellRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let index = |text: &str| {
            let parsed = text.trim().parse::<u64>();
            parsed.map_err(|_| "a range is START..END, START..=LAST, START.., ..END or one index")
        };
        let after = |text| index(text).map(|last| Some(last.saturating_add(1)));
        let Some((start, end)) = text.split_once("..") else {
            return Ok(Self {
                start: index(text)?,
                end: after(text)?,
            });
        };
        let start = if start.is_empty() { 0 } else { index(start)? };
        let end = match end.strip_prefix('=') {
            Some(last) => after(last)?,
            None if end.is_empty() => None,
            None => Some(index(end)?),
        };
        if end.is_some_and(|end| end < start) {
            return Err("the range ends before it starts");
        }
        Ok(Self { start, end })
    }
}
