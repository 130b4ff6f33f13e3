//! The two kinds of native library that the Gleam package has in its `priv` folder.

use std::path::{Path, PathBuf};

use super::cargo;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Library {
    /// The BEAM's native engine.
    Nif,
    /// The Node-API addon, which gives Node, Deno and Bun their files.
    Addon,
}

impl Library {
    pub const ALL: [Self; 2] = [Self::Nif, Self::Addon];

    /// The Cargo package that builds the library.
    pub fn package(self) -> &'static str {
        match self {
            Self::Nif => "atomic-array-nif",
            Self::Addon => "atomic-array-node",
        }
    }

    /// The name of the package's crate, from which cargo names its output.
    pub fn crate_name(self) -> String {
        self.package().replace('-', "_")
    }

    /// Cargo's output for this machine, in `folder`.
    pub fn built_in(self, folder: &Path) -> PathBuf {
        folder.join(cargo::shared_library(&self.crate_name()))
    }

    /// The file name that the Gleam package looks for on a Rust target.
    pub fn file_name(self, target: &str) -> String {
        let nif = cargo::nif_name(target);
        match self {
            Self::Nif => nif,
            Self::Addon => Path::new(&nif).with_extension("node").display().to_string(),
        }
    }
}
