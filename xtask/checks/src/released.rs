//! The promise that a released program keeps working: each name that a release had is
//! still there, with the same signature. The lists are in xtask/checks/released.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::build::generated;
use xtask::build::gleam::{self, Target};
use xtask::process::{output, perform};
use xtask::project::Project;

use crate::list::List;
use crate::programs::enter_scratch;

type Names = fn(&Project) -> Result<Vec<String>>;

pub fn add(list: &mut List) {
    let languages: [(_, _, Names); 3] = [
        (Adapter::Wasm, "gleam", gleam_names),
        (Adapter::C, "c", c_names),
        (Adapter::Rust, "rust", rust_names),
    ];
    for (adapter, language, names) in languages {
        if list.selection.has(adapter) {
            list.add(
                &format!("the released names stay: {language}"),
                move |project| compare(project, language, BTreeSet::from_iter(names(project)?)),
            );
        }
    }
}

/// Also leaves today's list in target/released, for a release to commit.
fn compare(project: &Project, language: &str, today: BTreeSet<String>) -> Result<()> {
    let text: String = today.iter().map(|name| format!("{name}\n")).collect();
    project.sh.write_file(
        project.path(format!("target/released/{language}.txt")),
        text,
    )?;
    let released = project
        .sh
        .read_file(project.path(format!("xtask/checks/released/{language}.txt")))?;
    let lost: Vec<_> = released
        .lines()
        .filter(|name| !today.contains(*name))
        .collect();
    ensure!(
        !released.is_empty() && lost.is_empty(),
        "these are gone or changed:\n{}",
        lost.join("\n")
    );
    Ok(())
}

fn squeezed(text: &str) -> String {
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    words.replace("( ", "(").replace(", )", ")")
}

/// A type is one line with all of its variants, since a new one breaks a `case`.
fn gleam_names(project: &Project) -> Result<Vec<String>> {
    let export = gleam::command(project, Target::Erlang)?;
    project.copy_tree("gleam", &enter_scratch(project, "interface")?)?;
    output(export.args(["export", "package-interface", "--out", "interface.json"]))?;
    let interface: Value = serde_json::from_str(&project.sh.read_file("interface.json")?)?;
    let mut names = Vec::new();
    for (module, items) in interface["modules"]
        .as_object()
        .context("there is no module")?
    {
        for kind in ["types", "type-aliases", "constants", "functions"] {
            for (name, item) in items[kind].as_object().into_iter().flatten() {
                names.push(format!("{module}.{name}{}", gleam_signature(item)));
            }
        }
    }
    Ok(names)
}

/// The parts of the compiler's description that a caller depends on.
fn gleam_signature(item: &Value) -> String {
    let part = |key: &str, before: &str, after: &str| match &item[key] {
        Value::Null => String::new(),
        Value::String(text) => format!("{before}{text}{after}"),
        Value::Number(number) => format!("{before}{number}{after}"),
        Value::Array(items) if items.is_empty() => String::new(),
        Value::Array(items) => format!(
            "{before}{}{after}",
            Vec::from_iter(items.iter().map(gleam_signature)).join(", ")
        ),
        inner => format!("{before}{}{after}", gleam_signature(inner)),
    };
    let parts = [
        ("label", "", ": "),
        ("name", "", ""),
        ("id", "t", ""),
        ("type", "", ""),
        ("elements", "#(", ")"),
        ("parameters", "(", ")"),
        ("return", " -> ", ""),
        ("constructors", " { ", " }"),
        ("alias", " = ", ""),
    ];
    parts
        .map(|(key, before, after)| part(key, before, after))
        .concat()
}

/// Declarations and constants. An enum may grow, so each of its values is a line.
fn c_names(project: &Project) -> Result<Vec<String>> {
    let header = generated::HEADER.text(project);
    let code: String = header
        .split("/*")
        .map(|piece| piece.split_once("*/").map_or(piece, |(_, rest)| rest))
        .collect();
    let (mut names, mut declaration) = (Vec::new(), String::new());
    for line in code.lines() {
        if line.starts_with("#define AARRAY_") && !line.contains("VERSION")
            || line.starts_with("  AARRAY_")
        {
            names.push(squeezed(line));
        } else if !line.starts_with('#') && !line.contains("extern \"C\"") {
            declaration += line;
            if line.ends_with(';')
                && declaration.matches('{').count() == declaration.matches('}').count()
            {
                names.push(squeezed(&std::mem::take(&mut declaration)));
            }
        }
    }
    Ok(names)
}

/// Writes the pages of the two libraries, with warnings as errors, and gives their folders.
pub fn rustdoc(project: &Project) -> Result<[PathBuf; 2]> {
    let folders =
        ["atomic_array", "atomic_array_core"].map(|name| project.path("target/doc").join(name));
    project.once("rustdoc", || {
        let doc = cmd!(
            project.sh,
            "cargo doc --locked --no-deps -p atomic-array -p atomic-array-core"
        );
        perform("rustdoc", doc.env("RUSTDOCFLAGS", "--deny warnings")).map(drop)
    })?;
    Ok(folders)
}

/// From rustdoc's pages, since its JSON is unstable. A closed enum is one line, and
/// an open one has a line for each variant.
fn rust_names(project: &Project) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for file in project.files_ending("html", &rustdoc(project)?) {
        let page = project.sh.read_file(&file)?;
        let path = file
            .strip_prefix(project.path("target/doc"))?
            .with_extension("");
        let own = page
            .split(r#"id="synthetic-implementations""#)
            .next()
            .unwrap_or_default();
        for (start, end) in [
            (r#"<pre class="rust item-decl">"#, "</pre>"),
            (r#"class="code-header">"#, "</h"),
        ] {
            for piece in own.split(start).skip(1) {
                let text = without_tags(piece.split(end).next().unwrap_or_default());
                // The methods of a trait's implementation follow from its heading.
                if !text.contains("#[non_exhaustive]") && !text.starts_with("fn ") {
                    names.push(format!("{}: {text}", path.display()));
                }
            }
        }
    }
    Ok(names)
}

fn without_tags(html: &str) -> String {
    let pieces = html
        .split('<')
        .map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
    let text = String::from_iter(pieces)
        .replace("&lt;", "<")
        .replace("&gt;", ">");
    squeezed(&text.replace("&amp;", "&").replace('ⓘ', ""))
}
