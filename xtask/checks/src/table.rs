//! The checks that are shell commands, from xtask/checks/tables. docs/checks.md has the format.

use anyhow::{Context, Result, bail, ensure};
use xshell::{Cmd, cmd};
use xtask::process::perform;
use xtask::project::{Project, hash};
use xtask::provision::{otp, tools::on_path};

use crate::consumers::outside;
use crate::list::{List, suite};
use crate::needs;

const MARKS: [&str; 6] = ["ci", "soak", "browsers", "suite", "early", "official"];

/// What every script may use.
const PRELUDE: &str = r#"
set -euo pipefail
export ATOMIC_ARRAY_ENGINE=native NODE_EXTRA_CA_CERTS=
# The first argument in `ci`, and the second in `soak`.
either() { if [ "$AARRAY_CHECKS" = soak ]; then echo "$2"; else echo "$1"; fi; }
# Runs a command that must fail, and prints what it said.
fails() { ! "$@" 2>&1; }
# These read what a command printed.
is() { diff <(cat; echo) <(printf '%s\n\n' "$1"); }
has() { local text; text=$(cat); [[ $text == *"$1"* ]] || { echo "no '$1' in: $text"; false; }; }
counted() { read -r engine _ counts; echo "$engine" $counts | is "$1 $(cat "$FILE.counts")"; }
"#;

/// One check: a paragraph of a table, with a value for each of its variables.
struct Row {
    name: String,
    adapter: String,
    marks: Vec<String>,
    script: String,
}

pub fn add(project: &Project, list: &mut List) -> Result<()> {
    for row in read(project)? {
        let has = |mark: &str| row.marks.iter().any(|found| found == mark);
        let is_selected = match &*row.adapter {
            "any" => true,
            "all" => list.selection.0.is_none(),
            adapter => list.selection.has(adapter.parse()?),
        };
        if !is_selected || !has(&list.command) {
            continue;
        }
        let (name, is_suite, is_early) = (row.name.clone(), has("suite"), has("early"));
        let lacks_gleam = has("official") && ["gleam", "micromamba"].map(on_path) == [None, None];
        list.count(&name, is_early, move |project| {
            match row.command(project)? {
                command if is_suite => suite(&row.name, command),
                command => perform(&row.name, command).map(|_| 1),
            }
        });
        if lacks_gleam {
            list.omit(&[&name], "neither `gleam` nor `micromamba` is on the PATH");
        }
    }
    Ok(())
}

fn read(project: &Project) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for file in project.files(&["xtask/checks/tables"]) {
        for paragraph in project.sh.read_file(file)?.split("\n\n") {
            let mut lines = paragraph.lines().filter(|line| !line.starts_with('#'));
            let Some(heading) = lines.next() else {
                continue;
            };
            let fields: Vec<_> = heading.split('|').map(str::trim).collect();
            let [name, adapter, marks, lists @ ..] = &fields[..] else {
                bail!("`{heading}` needs a name, an adapter and marks");
            };
            let script = lines.collect::<Vec<_>>().join("\n");
            let mut variants = vec![[name.to_string(), adapter.to_string(), script]];
            for (number, list) in (1..).zip(lists) {
                let (values, variable) = (values(project, list)?, format!("%{number}"));
                let filled = variants.iter().flat_map(|texts| {
                    let fill = |value: &String| {
                        texts.each_ref().map(|text| text.replace(&variable, value))
                    };
                    values.iter().map(fill)
                });
                variants = filled.collect();
            }
            for [name, adapter, script] in variants {
                let marks: Vec<_> = marks.split(' ').map(str::to_owned).collect();
                // A slip in a heading must not leave a check out.
                let is_known = |mark: &String| MARKS.contains(&mark.as_str());
                ensure!(marks.iter().all(is_known), "{name} has an unknown mark");
                rows.push(Row {
                    name,
                    adapter,
                    marks,
                    script,
                });
            }
        }
    }
    Ok(rows)
}

/// `a; b` gives both. `folder/*.c; -b` gives what `*` stands for in each such file, less `b`.
pub fn values(project: &Project, list: &str) -> Result<Vec<String>> {
    let mut values = Vec::new();
    for item in list.split("; ") {
        if let Some((folder, ending)) = item.split_once("/*") {
            for file in project.files(&[folder]) {
                let name = file.file_name().unwrap_or_default().to_string_lossy();
                values.extend(name.strip_suffix(ending).map(str::to_owned));
            }
        } else if item == "other OTPs" {
            values.extend(otp::others().map(|release| release.to_string()));
        } else if let Some(unwanted) = item.strip_prefix('-') {
            values.retain(|value| value != unwanted);
        } else {
            values.push(item.to_owned());
        }
    }
    ensure!(!values.is_empty(), "`{list}` comes to nothing");
    Ok(values)
}

impl Row {
    /// Builds or installs each `{{need}}`, and gives the script with those filled in.
    fn command<'a>(&self, project: &'a Project) -> Result<Cmd<'a>> {
        let mut pieces = self.script.split("{{");
        let mut script = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (need, rest) = piece.split_once("}}").context("a `{{` is not closed")?;
            script += &(needs::provide(project, need)? + rest);
        }
        let name = format!("{:.12}", hash(&self.name));
        let file = project.path("target/tests/scripts").join(&name);
        project
            .sh
            .write_file(&file, format!("{PRELUDE}{script}\n"))?;
        let scratch = project.fresh(outside(project, &name))?;
        Ok(cmd!(project.sh, "bash {file}").env("SCRATCH", scratch))
    }
}
