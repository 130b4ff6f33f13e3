//! Processes killed with SIGKILL at random moments.

use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::support::{rounds, start_on_file, victim};
use crate::check::Effort;
use crate::runner::{Runner, numbers};
use crate::scratch::folder;

pub fn killed_creators(runners: &[Runner], effort: Effort) -> Result<()> {
    const FILES: usize = 100;
    let mut rng = Rng::with_seed(effort.seed);
    let creations: Vec<_> = (0..FILES)
        .map(|file| format!("open {file} 20000 0"))
        .collect();
    for round in 0..rounds(effort, 10, 60) {
        let folder = folder()?;
        let creator = victim(runners, round).start_in(folder.path())?;
        creator.expect(&creations.join("\n"), "ok")?;
        sleep(Duration::from_micros(rng.u64(..4000)));
        let acknowledged = 1 + creator.kill()?.len();

        let inspector = victim(runners, 1).start_in(folder.path())?;
        for file in 0..=acknowledged {
            match inspector.ask(&format!("open_existing {file}"))?.as_str() {
                "error not_found" if file == acknowledged => {}
                "ok" => inspector.expect("add_get 19999 1", "ok 1")?,
                reply => anyhow::bail!("file {file} of round {round} gives `{reply}`"),
            }
        }
    }
    Ok(())
}

pub fn killed_writers(runners: &[Runner], effort: Effort) -> Result<()> {
    let (folder, mut rng) = (folder()?, Rng::with_seed(effort.seed));
    let adds = vec!["add_get 0 1"; 20_000].join("\n");
    let mut total = 0;
    for round in 0..rounds(effort, 20, 200) {
        let writer = start_on_file(victim(runners, round), folder.path())?;
        writer.expect(&adds, &format!("ok {}", total + 1))?;
        sleep(Duration::from_micros(rng.u64(..3000)));
        let acknowledged = total + 1 + writer.kill()?.len() as i128;

        let inspector = start_on_file(victim(runners, 1), folder.path())?;
        total = *numbers(&inspector.ask("get 0")?)?
            .first()
            .context("no value")?;
        ensure!(
            total >= acknowledged,
            "round {round}: {acknowledged} adds were acknowledged, but the file holds {total}"
        );
    }
    Ok(())
}
