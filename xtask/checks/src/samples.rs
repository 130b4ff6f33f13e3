//! The code in the manual and in Gleam's doc comments.
//!
//! A sample on a page is a whole file, which its first line names in a comment. The Gleam,
//! Erlang and JavaScript samples form one project, so they can call each other. Two kinds of
//! Gleam sample are treated apart:
//!
//! - A sample with `@external(erlang` is left out on JavaScript.
//! - A sample with a line that starts with `// From Hex:` is left out on both targets, because
//!   the checks fetch nothing from Hex. Only its format is checked.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xtask::build::gleam::{self, Target};
use xtask::project::Project;

pub const FOLDER: &str = "target/tests/samples";

/// The text of each fenced block in `language`.
pub fn blocks<'a>(text: &'a str, language: &str) -> Vec<&'a str> {
    let fence = format!("```{language}\n");
    text.split(&fence)
        .skip(1)
        .filter_map(|rest| rest.split("```").next())
        .collect()
}

/// The name and text of the manual's samples in `language`, of which there must be some.
pub fn read(project: &Project, language: &str) -> Result<Vec<(String, String)>> {
    let comment = if language == "erlang" { "%% " } else { "// " };
    let mut samples = Vec::new();
    for page in project.files_ending("md", &["README.md", "docs", "gleam/README.md"]) {
        for block in blocks(&project.sh.read_file(&page)?, language) {
            let name = block
                .lines()
                .next()
                .and_then(|line| line.strip_prefix(comment));
            let name = name.with_context(|| {
                format!(
                    "a sample in {} does not start with its file name",
                    page.display()
                )
            })?;
            samples.push((name.to_owned(), block.to_owned()));
        }
    }
    ensure!(!samples.is_empty(), "the manual has no {language} samples");
    Ok(samples)
}

/// Whether a Gleam sample says that it depends on packages from Hex.
pub fn needs_hex(sample: &str) -> bool {
    sample.lines().any(|line| line.starts_with("// From Hex:"))
}

/// A module's doc examples as one program. Every public function must have one.
fn doc_examples(source: &str, modules: &[String]) -> Result<String> {
    let mut examples = Vec::new();
    for paragraph in source.split("\n\n") {
        let comment = paragraph.lines().filter(|line| line.starts_with("///"));
        let comment: String = comment
            .map(|line| line.trim_start_matches('/').trim_start().to_owned() + "\n")
            .collect();
        let found = blocks(&comment, "gleam");
        let is_public = paragraph.contains("pub fn ") && !paragraph.contains("@internal");
        ensure!(
            !found.is_empty() || !is_public,
            "this has no example:\n{paragraph}"
        );
        examples.extend(
            found
                .iter()
                .map(|example| format!("  let _ = {{\n{example}}}\n")),
        );
    }
    let body = examples.concat();
    let is_used = |module: &&str| {
        let name = module.rsplit('/').next().unwrap_or_default();
        [' ', '(']
            .iter()
            .any(|before| body.contains(&format!("{before}{name}.")))
    };
    let used = modules.iter().map(String::as_str).filter(is_used);
    let imports: String = used.map(|module| format!("import {module}\n")).collect();
    Ok(format!(
        "{imports}pub fn main() -> Nil {{\n{body}  Nil\n}}\n"
    ))
}

/// Writes the samples for a target as one Gleam project, and gives its folder.
pub fn gleam_project(project: &Project, target: Target) -> Result<PathBuf> {
    let (sh, folder) = (&project.sh, project.path(FOLDER).join(target.name()));
    project.once(&format!("the samples for {}", target.name()), || {
        project.fresh(folder.join("src"))?;
        gleam::write_manifest(
            project,
            &folder,
            "samples",
            "{ path = \"../../../../gleam\" }",
        )?;
        let mut samples = read(project, "gleam")?;
        samples.retain(|(_, text)| !needs_hex(text));
        match target {
            Target::Erlang => samples.extend(read(project, "erlang")?),
            Target::JavaScript => samples.retain(|(_, text)| !text.contains("@external(erlang")),
        }
        samples.extend(read(project, "js")?);
        for (name, text) in samples {
            sh.write_file(folder.join(name), text)?;
        }
        let (root, mut modules) = (project.path("gleam/src"), Vec::new());
        for file in project.files_ending("gleam", &[&root]) {
            modules.push(
                file.strip_prefix(&root)?
                    .with_extension("")
                    .display()
                    .to_string(),
            );
        }
        modules.retain(|module| !module.contains("/internal/"));
        for module in &modules {
            let source = sh.read_file(format!("gleam/src/{module}.gleam"))?;
            let name = module.rsplit('/').next().unwrap_or_default();
            sh.write_file(
                folder.join(format!("src/doc_{name}.gleam")),
                doc_examples(&source, &modules)?,
            )?;
        }
        Ok(())
    })?;
    Ok(folder)
}
