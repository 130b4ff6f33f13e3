//! The checkout and its files.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use xshell::Shell;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Project {
    /// A shell whose working folder starts as the checkout's root.
    pub sh: Shell,
    pub root: PathBuf,
}

impl Project {
    pub fn new() -> Result<Self> {
        // Cargo sets this at run time too, which stays right if the checkout is moved.
        let manifest =
            std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
        let mut folders = Path::new(&manifest).ancestors();
        let root = folders.find(|folder| folder.join("xtask").is_dir());
        let root = root.context("this is no checkout")?.to_owned();
        let sh = Shell::new()?;
        sh.change_dir(&root);
        sh.set_var("CARGO_TARGET_DIR", root.join("target"));
        sh.set_var("ERL_CRASH_DUMP_SECONDS", "0");
        Ok(Self { sh, root })
    }

    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.root.join(relative)
    }

    /// Does `work` unless this run of xtask has done it already. Other steps
    /// that need the same work wait for it.
    pub fn once(&self, name: &str, work: impl FnOnce() -> Result<()>) -> Result<()> {
        static DONE: Mutex<BTreeMap<String, Arc<Mutex<bool>>>> = Mutex::new(BTreeMap::new());
        let mut all = DONE.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = Arc::clone(all.entry(name.to_owned()).or_default());
        drop(all);
        let mut is_done = entry.lock().unwrap_or_else(PoisonError::into_inner);
        if !*is_done {
            work()?;
            *is_done = true;
        }
        Ok(())
    }

    /// Creates a folder, or empties it if it exists.
    pub fn fresh(&self, relative: impl AsRef<Path>) -> Result<PathBuf> {
        self.sh.remove_path(&relative)?;
        Ok(self.sh.create_dir(relative)?)
    }

    /// The files at or below each path, in order, without build output.
    pub fn files(&self, paths: &[impl AsRef<Path>]) -> Vec<PathBuf> {
        let is_source = |entry: &walkdir::DirEntry| {
            entry.depth() == 0
                || !["build", "target", "node_modules"]
                    .iter()
                    .any(|name| entry.file_name() == *name)
        };
        let walk = |path| {
            walkdir::WalkDir::new(self.path(path))
                .sort_by_file_name()
                .into_iter()
                .filter_entry(is_source)
        };
        let entries = paths.iter().flat_map(walk).flatten();
        entries
            .filter(|entry| entry.file_type().is_file())
            .map(|entry| entry.into_path())
            .collect()
    }

    pub fn files_ending(&self, extension: &str, paths: &[impl AsRef<Path>]) -> Vec<PathBuf> {
        let mut files = self.files(paths);
        files.retain(|file| file.extension().is_some_and(|found| found == extension));
        files
    }

    /// A hash of the names and contents of [`files`](Self::files).
    pub fn fingerprint(&self, paths: &[impl AsRef<Path>]) -> Result<String> {
        let mut all = String::new();
        for file in self.files(paths) {
            let name = file
                .strip_prefix(&self.root)
                .unwrap_or(&file)
                .to_string_lossy()
                .replace('\\', "/");
            all += &format!("{name} {}\n", hash(fs::read(&file)?));
        }
        Ok(hash(all))
    }

    /// Copies the [`files`](Self::files) of one folder into another.
    pub fn copy_tree(&self, from: impl AsRef<Path>, to: &Path) -> Result<()> {
        let from = self.path(from);
        self.files(&[&from])
            .iter()
            .try_for_each(|file| install(file, &to.join(file.strip_prefix(&from)?)))
    }
}

pub fn hash(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// Copies a file if it differs. The copy is a new file, so a running program
/// that has the old one mapped is unharmed.
pub fn install(from: &Path, to: &Path) -> Result<()> {
    let bytes = fs::read(from).with_context(|| format!("cannot read {}", from.display()))?;
    if fs::read(to).ok() != Some(bytes) {
        fs::create_dir_all(to.parent().context("a file has a folder")?)?;
        _ = fs::remove_file(to);
        fs::copy(from, to)?;
    }
    Ok(())
}
