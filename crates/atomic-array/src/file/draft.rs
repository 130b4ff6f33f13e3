//! A new file, which gets its name only once it is whole and on the device. So
//! nobody ever sees half of one, and a failure leaves nothing.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use super::header::Header;
use crate::os;

pub struct Draft {
    file: File,
    /// A hidden name, where a file cannot be without one. Only a creator that is
    /// killed leaves it behind.
    temporary: Option<TempPath>,
    replaces: bool,
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

impl Draft {
    /// An array of zeros with all of its space, for the absolute `path`.
    /// `replaces` says whether it may take that name from another file.
    pub fn new(path: &Path, header: Header, replaces: bool) -> io::Result<Self> {
        let (folder, length) = (folder_of(path), header.file_length() as u64);
        os::check_length(length)?;
        // An unnamed file can be given only a name that is free.
        let (mut file, temporary) = match (!replaces).then(|| os::unnamed_file(folder)).flatten() {
            Some(file) => (file, None),
            None => {
                let named = tempfile::Builder::new()
                    .prefix(".atomic_array")
                    .make_in(folder, create_private);
                let (file, name) = named?.into_parts();
                (file, Some(name))
            }
        };
        file.write_all(&header.encode())?;
        os::reserve(&file, length)?;
        Ok(Self {
            file,
            temporary,
            replaces,
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Names the file. Nothing can fail after that.
    pub fn publish(self, path: &Path, permissions: u32) -> io::Result<File> {
        os::set_permissions(&self.file, permissions)?;
        self.file.sync_all()?;
        match self.temporary {
            None => os::link(&self.file, path)?,
            Some(name) if self.replaces => name.persist(path)?,
            Some(name) => name.persist_noclobber(path)?,
        }
        // Makes the name durable, where folders can be opened and synced.
        _ = os::open(|| File::open(folder_of(path))).and_then(|folder| folder.sync_all());
        Ok(self.file)
    }
}

fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut was_made = false;
    let file = os::open(|| {
        let file = options.read(true).write(true).create_new(true).open(path);
        was_made = file.is_ok();
        file
    });
    if was_made && file.is_err() {
        _ = std::fs::remove_file(path);
    }
    file
}
