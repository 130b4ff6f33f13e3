//! A new file, which gets its name only once it is whole and on the device. No process
//! ever sees half of a file, and a failure leaves nothing behind.

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::Arc;

use atomic_array_core::{Signedness, check_size};

use super::error::FileError;
use super::header::Header;
use super::memory::Memory;
use super::paths::folder_of;
use crate::os::{self, FileId};

/// A function that writes the first values into a new file's zeroed cells.
pub type Initialize<'a> = &'a dyn Fn(&Arc<Memory>) -> io::Result<()>;

/// What a new file is to hold.
pub struct Contents<'a> {
    pub header: Header,
    initialize: Option<Initialize<'a>>,
}

impl<'a> Contents<'a> {
    /// An array of `size` cells, which are zero unless `initialize` writes them.
    pub fn new(
        size: u64,
        signedness: Signedness,
        initialize: Option<Initialize<'a>>,
    ) -> Result<Self, FileError> {
        let header = Header::new(check_size(size).map_err(FileError::Size)?, signedness);
        Ok(Self { header, initialize })
    }

    /// Writes these contents into zeroed `memory`.
    pub fn write_to(&self, memory: &Arc<Memory>) -> io::Result<()> {
        self.initialize
            .map_or(Ok(()), |initialize| initialize(memory))
    }
}

/// A file that is being built. Write its cells, [`finish`](Self::finish) it, and then
/// [`publish`](Self::publish) it.
pub struct Draft {
    file: File,
    /// The draft's name, if it could not be made without one.
    hidden_name: Option<HiddenName>,
    /// Whether publishing may take the name from another file.
    replaces: bool,
}

impl Draft {
    /// Starts a draft that holds an array of zeros and has all of its disk space. Publishing
    /// it fails if a file has appeared at `path` by then.
    pub fn new(path: &Path, header: Header) -> io::Result<Self> {
        match os::unnamed_file(folder_of(path)) {
            Some(file) => Self::reserve(file, None, header, false),
            None => Self::named(HiddenName::random(path), header, false),
        }
    }

    /// As [`new`](Self::new), but publishing the draft replaces any file at `path`.
    /// Only a rename can do that atomically, so this draft always has a hidden name.
    pub fn replacement(path: &Path, header: Header) -> io::Result<Self> {
        Self::named(HiddenName::random(path), header, true)
    }

    /// As [`replacement`](Self::replacement), for a caller that holds the exclusive lock on
    /// the file `old`. The hidden name follows from `old`, so a draft that a killed process
    /// left is removed here, and a service that keeps crashing does not fill its disk.
    pub fn successor(path: &Path, header: Header, (_, old): FileId) -> io::Result<Self> {
        let name = folder_of(path).join(format!(".atomic_array-after-{old:x}"));
        _ = fs::remove_file(&name);
        Self::named(name, header, true)
    }

    fn named(name: PathBuf, header: Header, replaces: bool) -> io::Result<Self> {
        let (file, name) = HiddenName::create(name)?;
        Self::reserve(file, Some(name), header, replaces)
    }

    fn reserve(
        mut file: File,
        hidden_name: Option<HiddenName>,
        header: Header,
        replaces: bool,
    ) -> io::Result<Self> {
        let length = header.file_length() as u64;
        os::check_length(length)?;
        file.write_all(&header.encode())?;
        os::reserve(&file, length)?;
        Ok(Self {
            file,
            hidden_name,
            replaces,
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Maps the draft, and writes `contents` into its cells.
    pub fn fill(&self, contents: &Contents<'_>) -> io::Result<Arc<Memory>> {
        let memory = Arc::new(Memory::map(&self.file, contents.header, false)?);
        if contents.initialize.is_some() {
            contents.write_to(&memory)?;
            // Not every system's `fsync` covers what was written through a mapping.
            memory.flush()?;
        }
        Ok(memory)
    }

    /// Sets the permissions, and returns once the whole draft is on the device.
    pub fn finish(&self, permissions: u32) -> io::Result<()> {
        os::set_permissions(&self.file, permissions)?;
        self.file.sync_all()
    }

    /// Gives the finished draft the name `path`. Nothing can fail after it has the name.
    ///
    /// The caller counts as a user for as long as it keeps the returned file, so no other
    /// process takes the new file for an abandoned one.
    pub fn publish(self, path: &Path) -> io::Result<File> {
        os::try_lock_shared(&self.file);
        match self.hidden_name {
            None => os::link(&self.file, path)?,
            Some(name) if self.replaces => fs::rename(&name.0, path)?,
            Some(name) => os::rename_new(&name.0, path)?,
        }
        // Syncing the folder makes the name survive a power loss. Not every folder allows it.
        _ = os::open(|| File::open(folder_of(path))).and_then(|folder| folder.sync_all());
        Ok(self.file)
    }
}

/// The temporary name of a draft, which is removed when this is dropped. Only a process
/// that is killed leaves it behind.
///
/// The `tempfile` crate would make the path absolute, which fails for a user who may not
/// search one of the folders above.
struct HiddenName(PathBuf);

impl HiddenName {
    fn random(beside: &Path) -> PathBuf {
        let random = RandomState::new().hash_one(process::id());
        folder_of(beside).join(format!(".atomic_array{random:016x}"))
    }

    fn create(path: PathBuf) -> io::Result<(File, Self)> {
        // The name is recorded as soon as the file exists, because `os::open` can still fail.
        let mut name = None;
        let file = os::open(|| {
            let file = os::new_private_file().open(&path)?;
            name = Some(Self(path));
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
