//! Folders for the files that a check makes.

use anyhow::Result;
use tempfile::TempDir;

/// A new folder, whose path has a space and letters beyond ASCII.
pub fn folder() -> Result<TempDir> {
    Ok(tempfile::Builder::new()
        .prefix("atomic array größe 配列 ")
        .tempdir()?)
}
