//! `cargo xtask libraries`.

use anyhow::{Result, ensure};
use xtask::adapter::Selection;
use xtask::build::libraries::{self, BUILT, PLATFORMS};
use xtask::pack;
use xtask::project::Project;

use super::checks;

/// Nothing is written to gleam/priv unless every library has passed.
pub fn run(project: &Project) -> Result<()> {
    let inputs = libraries::inputs(project)?;
    let built = project.fresh(BUILT)?;
    libraries::build(project, &PLATFORMS, &built)?;
    checks::run(project, "libraries", Selection(None), "", &[])?;
    ensure!(
        inputs == libraries::inputs(project)?,
        "the source changed meanwhile"
    );
    pack::libraries::write(project, &built, &inputs)?;
    println!("wrote {}", libraries::FOLDER);
    Ok(())
}
