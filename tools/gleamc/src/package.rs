//! Finding a project's packages and their source files.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use camino::{Utf8Path, Utf8PathBuf};
use gleam_core::config::PackageConfig;
use gleam_core::requirement::Requirement;

pub struct Package {
    pub folder: Utf8PathBuf,
    pub config: PackageConfig,
    pub is_root: bool,
}

impl Package {
    pub fn sources(&self) -> Result<Vec<Utf8PathBuf>> {
        let folders: &[&str] = if self.is_root {
            &["src", "test", "dev"]
        } else {
            &["src"]
        };
        let mut sources = Vec::new();
        for folder in folders {
            sources.extend(files_in(&self.folder.join(folder))?);
        }
        Ok(sources)
    }
}

/// Every file below `folder`, which need not exist.
pub fn files_in(folder: &Utf8Path) -> Result<Vec<Utf8PathBuf>> {
    let mut files = Vec::new();
    if folder.is_dir() {
        for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() {
                files.push(entry.into_path().try_into()?);
            }
        }
    }
    Ok(files)
}

/// The project's dependencies, each after its own, and then the project.
pub fn in_build_order(project: &Utf8Path) -> Result<Vec<Package>> {
    let mut packages = Vec::new();
    visit(project, project, &mut packages)?;
    Ok(packages)
}

fn visit(project: &Utf8Path, folder: &Utf8Path, packages: &mut Vec<Package>) -> Result<()> {
    let manifest = folder.join("gleam.toml");
    let text = fs::read_to_string(&manifest).with_context(|| format!("cannot read {manifest}"))?;
    let config: PackageConfig = toml::from_str(&text)?;
    for (name, requirement) in &config.dependencies {
        if packages.iter().any(|package| package.config.name == *name) {
            continue;
        }
        let source = match requirement {
            Requirement::Path { path } => folder.join(path),
            Requirement::Git { git, ref_, path } => {
                let checkout = project.join("build/packages").join(name.as_str());
                check_out(git, ref_, &checkout)?;
                checkout.join(path.clone().unwrap_or_default())
            }
            Requirement::Hex { .. } => {
                bail!("{name} is on Hex, which needs the official Gleam CLI")
            }
        };
        visit(project, &source.canonicalize_utf8()?, packages)?;
    }
    packages.push(Package {
        folder: folder.to_owned(),
        config,
        is_root: folder == project,
    });
    Ok(())
}

fn check_out(url: &str, reference: &str, checkout: &Utf8Path) -> Result<()> {
    if checkout.exists() {
        fs::remove_dir_all(checkout)?;
    }
    let clone = ["clone", "--quiet", "--no-checkout", url, checkout.as_str()];
    for arguments in [
        clone,
        ["-C", checkout.as_str(), "checkout", "--quiet", reference],
    ] {
        ensure!(
            Command::new("git").args(arguments).status()?.success(),
            "cannot check out {url}"
        );
    }
    Ok(())
}
