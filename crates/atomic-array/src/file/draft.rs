//! A new file, which gets its name only once it is whole and on the device. So
//! nobody ever sees half of one, and a failure leaves nothing.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process;

use super::header::Header;
use super::paths::folder_of;
use crate::os;

pub struct Draft {
    file: File,
    /// A hidden name, where a file cannot be without one. Only a creator that is
    /// killed leaves it behind.
    temporary: Option<HiddenName>,
    replaces: bool,
}

impl Draft {
    /// An array of zeros with all of its space, for `path`.
    /// `replaces` says whether it may take that name from another file.
    pub fn new(path: &Path, header: Header, replaces: bool) -> io::Result<Self> {
        let (folder, length) = (folder_of(path), header.file_length() as u64);
        os::check_length(length)?;
        // An unnamed file can be given only a name that is free.
        let (mut file, temporary) = match (!replaces).then(|| os::unnamed_file(folder)).flatten() {
            Some(file) => (file, None),
            None => {
                let (file, name) = HiddenName::create(folder)?;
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
            Some(name) if self.replaces => fs::rename(&name.0, path)?,
            Some(name) => os::rename_new(&name.0, path)?,
        }
        // Makes the name durable, where folders can be opened and synced.
        _ = os::open(|| File::open(folder_of(path))).and_then(|folder| folder.sync_all());
        Ok(self.file)
    }
}

/// Removed when dropped, unless it was renamed. The `tempfile` crate would make it
/// absolute, which fails for a user who may not search a folder above.
struct HiddenName(PathBuf);

impl HiddenName {
    fn create(folder: &Path) -> io::Result<(File, Self)> {
        let options = os::new_private_file();
        let random = RandomState::new().hash_one(process::id());
        let path = folder.join(format!(".atomic_array{random:016x}"));
        let mut name = None;
        let file = os::open(|| {
            let file = options.open(&path)?;
            name = Some(Self(path.clone()));
            Ok(file)
        })?;
        Ok((file, name.ok_or(ErrorKind::NotFound)?))
    }
}

impl Drop for HiddenName {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}
