//! Where the checks find their programs, and run them.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use xtask::project::{Project, hash};

/// A folder outside the checkout. It is the same on each run, so that builds in it stay warm.
pub fn outside(project: &Project, name: &str) -> PathBuf {
    let checkout = hash(project.root.as_os_str().as_encoded_bytes());
    let all = format!("atomic-array-consumers-{checkout:.12}");
    std::env::temp_dir().join(all).join(name)
}

/// Moves the check's shell to an empty folder outside the checkout. Build what the check
/// needs first, since builds expect the shell to be in the checkout.
pub fn enter_scratch(project: &Project, name: &str) -> Result<PathBuf> {
    let folder = project.fresh(outside(project, &format!("scratch/{name}")))?;
    project.sh.change_dir(&folder);
    Ok(folder)
}

/// The names of the files in `folder` that have this ending, without it.
pub fn subjects(project: &Project, folder: &str, ending: &str) -> Result<Vec<String>> {
    let subject =
        |file: &PathBuf| Some(file.file_name()?.to_str()?.strip_suffix(ending)?.to_owned());
    let subjects: Vec<_> = project
        .files(&[folder])
        .iter()
        .filter_map(subject)
        .collect();
    ensure!(!subjects.is_empty(), "{folder} has no *{ending}");
    Ok(subjects)
}

/// A file of seeded random bytes.
pub fn random_file(project: &Project, length: usize) -> Result<PathBuf> {
    let file = project.path(format!("target/tests/bytes/{length}"));
    project.once(&format!("{length} bytes"), || {
        let mut bytes = vec![0; length];
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        Ok(project.sh.write_file(&file, bytes)?)
    })?;
    Ok(file)
}
