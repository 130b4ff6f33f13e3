//! Questions about a path.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The longest chain of symbolic links that is followed, which is also Linux's limit.
const MOST_LINKS: usize = 40;

/// The folder that holds `path`, which is `.` for a bare file name.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if folder.as_os_str().is_empty() => Path::new("."),
        folder => folder.unwrap_or(path),
    }
}

/// The last component of `path`, or an empty name if it has none.
pub fn name_of(path: &Path) -> &OsStr {
    path.file_name().unwrap_or_default()
}

/// Follows symbolic links until the last component of the path is not one.
/// Unlike `canonicalize`, this leaves a relative path relative, and the target need not exist.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if !path.is_symlink() {
            return Ok(path);
        }
        path = path.with_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("there are too many symbolic links"))
}
