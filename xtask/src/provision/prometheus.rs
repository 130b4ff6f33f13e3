//! Prometheus and its tools, from Debian.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::debian::{self, Suite};
use super::tools::{on_path, provide};
use crate::project::Project;

/// Finds a program on the PATH, or else unpacks it from Debian's package, and returns its path.
///
/// `name` is `prometheus`, `promtool` or `prometheus-node-exporter`.
pub fn tool(project: &Project, name: &str) -> Result<PathBuf> {
    let install = |folder: &Path| {
        let package = name.replace("promtool", "prometheus");
        debian::unpack(project, Suite::Host, &[&package], folder)?;
        Ok((folder.join("usr/bin").join(name), debian::libraries(folder)))
    };
    on_path(name).map_or_else(|| provide(project, name, name, install), Ok)
}
