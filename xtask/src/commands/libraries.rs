//! `cargo xtask libraries`.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::adapter::Adapter;
use crate::build::cargo::nif_name;
use crate::build::libraries::{self, PLATFORMS};
use crate::build::runners;
use crate::check::{self, report::Report, suite};
use crate::project::Project;
use crate::provision::platform::Platform;
use crate::{pack, steps};

/// Nothing is written to gleam/priv unless every library has passed.
pub fn run(project: &Project) -> Result<()> {
    let (inputs, built) = (
        libraries::inputs(project)?,
        project.fresh("target/libraries/built")?,
    );
    libraries::build(project, &PLATFORMS, &built)?;
    // The emulated ones are the slowest, so they start first.
    let reports = steps::run(
        steps::lanes(),
        PLATFORMS.into_iter().rev(),
        |project, platform| test(project, platform, &built),
    )?;
    Report::total(reports).finish()?;
    ensure!(
        inputs == libraries::inputs(project)?,
        "the source changed meanwhile"
    );
    pack::libraries::write(project, &built, &inputs)?;
    println!("wrote {}", pack::libraries::FOLDER);
    Ok(())
}

fn test(project: &Project, platform: Platform, built: &Path) -> Result<Report> {
    let (mut report, name) = (Report::default(), nif_name(platform.target));
    check::libraries::stands_alone(project, platform, built, &mut report);
    if platform == PLATFORMS[0] {
        report.check(
            &format!("{name}: another folder gives the same bytes"),
            || {
                let again = project.fresh("target/libraries/again")?;
                libraries::build(project, &[platform], &again)?;
                let bytes = |folder: &Path| project.sh.read_binary_file(folder.join(&name));
                ensure!(
                    bytes(built)? == bytes(&again)?,
                    "{} differs",
                    again.display()
                );
                Ok(())
            },
        );
    }
    let runner = check::libraries::runner(project, platform, built)?;
    suite::alone(Ok(runner.clone()), &[], &mut report);
    let pair = [runner, runners::of(project, Adapter::Rust)?.slow()];
    suite::together(&format!("{name} beside Rust"), &pair, &[], &mut report);
    Ok(report)
}
