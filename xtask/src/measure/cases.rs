//! What is measured, against what, and the ratio that it should stay under.

use anyhow::{Result, bail};

use crate::project::Project;

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub baseline: String,
    pub target: Option<f64>,
    /// A place that is not held to the target.
    pub exempt: Option<String>,
}

/// Reads crates/bench/cases/`list`.txt.
pub fn read(project: &Project, list: &str) -> Result<Vec<Case>> {
    let text = project
        .sh
        .read_file(format!("crates/bench/cases/{list}.txt"))?;
    let parse = |line: &str| match line.split(" | ").collect::<Vec<_>>()[..] {
        [name, baseline, ref target @ ..] => Ok(Case {
            name: name.to_owned(),
            baseline: baseline.to_owned(),
            target: target.first().map(|ratio| ratio.parse()).transpose()?,
            exempt: target.get(1).map(|&place| place.to_owned()),
        }),
        _ => bail!("crates/bench/cases/{list}.txt has a case with no baseline: {line}"),
    };
    let is_case = |line: &&str| !line.is_empty() && !line.starts_with('#');
    text.lines().filter(is_case).map(parse).collect()
}
