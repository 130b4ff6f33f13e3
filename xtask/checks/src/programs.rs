//! The Gleam projects that the checks run, and input for the byte-counting examples.

use std::env;
use std::path::PathBuf;

use anyhow::{Result, bail};
use xtask::build::gleam::{self, Target};
use xtask::project::Project;

use crate::consumers;

/// Compiles one, and gives the folder of its own package.
pub fn package(project: &Project, name: &str, target: Target) -> Result<PathBuf> {
    let (folder, package) = match name {
        "atomic_array" => (PathBuf::from("gleam"), name),
        "examples" => ("examples/gleam".into(), name),
        "echoing" => ("bindings/wasm/tests/echo".into(), name),
        "dist" | "git" => (consumers::gleam_project(project, name)?, "examples"),
        _ => bail!("there is no Gleam project `{name}`"),
    };
    Ok(gleam::compile(project, folder, target)?.join(package))
}

/// A file of seeded random bytes. Beside it, `.counts` says how often each occurs.
pub fn random_file(project: &Project, amount: &str) -> Result<PathBuf> {
    let length = match amount {
        "no" => 0,
        "some" => 1_000_003,
        "many" => 5_000_003 * env::var("AARRAY_SCALE").map_or(Ok(1), |scale| scale.parse())?,
        _ => bail!("`{amount}` is no amount of bytes"),
    };
    let file = project.path(format!("target/tests/bytes/{length}"));
    project.once(&format!("{length} bytes"), || {
        let (mut bytes, mut counts) = (vec![0; length], [0_u64; 256]);
        fastrand::Rng::with_seed(1).fill(&mut bytes);
        for &byte in &bytes {
            counts[usize::from(byte)] += 1;
        }
        let counts = counts.map(|count| count.to_string()).join(" ");
        project
            .sh
            .write_file(file.with_extension("counts"), counts)?;
        Ok(project.sh.write_file(&file, bytes)?)
    })?;
    Ok(file)
}
