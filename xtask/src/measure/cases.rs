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

/// One table of docs/performance.md.
pub struct Group {
    pub title: String,
    pub cases: Vec<Case>,
}

/// Reads crates/bench/cases/`list`.txt.
pub fn read(project: &Project, list: &str) -> Result<Vec<Case>> {
    parse(list, &read_text(project, list)?)
}

/// Reads a list in which each line that starts with `## ` is the title of a group.
pub fn read_groups(project: &Project, list: &str) -> Result<Vec<Group>> {
    let text = read_text(project, list)?;
    let mut groups = Vec::new();
    for part in text.split("\n## ").skip(1) {
        let (title, lines) = part.split_once('\n').unwrap_or((part, ""));
        groups.push(Group {
            title: title.to_owned(),
            cases: parse(list, lines)?,
        });
    }
    Ok(groups)
}

fn read_text(project: &Project, list: &str) -> Result<String> {
    let path = format!("crates/bench/cases/{list}.txt");
    Ok(project.sh.read_file(path)?)
}

fn parse(list: &str, text: &str) -> Result<Vec<Case>> {
    let parse_line = |line: &str| match line.split(" | ").collect::<Vec<_>>()[..] {
        [name, baseline, ref target @ ..] => Ok(Case {
            name: name.to_owned(),
            baseline: baseline.to_owned(),
            target: target.first().map(|ratio| ratio.parse()).transpose()?,
            exempt: target.get(1).map(|&place| place.to_owned()),
        }),
        _ => bail!("crates/bench/cases/{list}.txt has a case with no baseline: {line}"),
    };
    let is_case = |line: &&str| !line.is_empty() && !line.starts_with('#');
    text.lines().filter(is_case).map(parse_line).collect()
}
