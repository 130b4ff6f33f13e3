//! Compiles and runs the samples. Rust's doc comments are run by `cargo test`.

use std::process::Command;

use anyhow::{Result, ensure};
use xshell::{Cmd, cmd};
use xtask::adapter::Adapter;
use xtask::build::{
    c,
    gleam::{self, Target},
};
use xtask::process::{output, perform};
use xtask::project::Project;
use xtask::provision::{browsers::Browser, npm::Runtime, otp::Otp};

use crate::list::List;
use crate::runners::page;
use crate::samples::{self, FOLDER};

pub fn add(list: &mut List) {
    for target in Target::of(list.selection) {
        let name = format!("Gleam samples on {}", target.name());
        list.add(&name, move |project| gleam_samples(project, target));
    }
    if list.selection.has(Adapter::Nif) {
        list.add("Erlang samples have no warnings", erlang_warnings);
        list.add("the format of samples that need Hex", hex_samples);
    }
    if list.selection.has(Adapter::C) {
        list.add("C samples", c_samples);
    }
    if list.selection.has(Adapter::Rust) {
        list.add("Rust samples", rust_samples);
    }
}

/// Runs a sample in an empty folder, for the files that it makes.
fn run_apart(sample: Cmd<'_>) -> Result<()> {
    let (folder, mut sample) = (tempfile::tempdir()?, Command::from(sample));
    sample.current_dir(folder.path());
    output(sample).map(drop)
}

fn gleam_samples(project: &Project, target: Target) -> Result<()> {
    let folder = samples::gleam_project(project, target)?;
    let package = gleam::compile(project, &folder, target)?.join("samples");
    let mut modules = Vec::new();
    for (extension, main) in [("gleam", "pub fn main"), ("erl", "\nmain() ->")] {
        for source in project.files_ending(extension, &[folder.join("src")]) {
            if project.sh.read_file(&source)?.contains(main) {
                modules.push(source.file_stem().unwrap_or_default().display().to_string());
            }
        }
    }
    ensure!(!modules.is_empty(), "no sample has a `main`");
    if target == Target::Erlang {
        // One VM runs them all, each in an empty folder.
        let each = "Name = atom_to_list(M), ok = file:make_dir(Name), ok = file:set_cwd(Name), M:main(), ok = file:set_cwd(\"..\")";
        let all = format!(
            "[begin {each} end || M <- [{}]], halt().",
            modules.join(",")
        );
        let erl = gleam::erl(project, &Otp::any(project)?, &package.with_file_name(""))?;
        return run_apart(erl.args(["-eval", &all]));
    }
    for module in &modules {
        run_apart(gleam::main(project, &package, module, target)?)?;
    }
    let in_node = output(
        Runtime::Node
            .command(project)?
            .arg(package.join("main.mjs")),
    )?;
    let page = page(project, Browser::Chromium)?.arg("isolated");
    let in_browser = output(page.arg(package.with_file_name("")).arg("samples/page.mjs"))?;
    ensure!(
        [&in_node, &in_browser] == ["4000\n"; 2],
        "the worker samples printed {in_node} and {in_browser}"
    );
    Ok(())
}

/// Gleam compiles the Erlang samples too, but their warnings do not stop it.
fn erlang_warnings(project: &Project) -> Result<()> {
    let folder = samples::gleam_project(project, Target::Erlang)?;
    let sources = project.files_ending("erl", &[folder.join("src")]);
    let otp = Otp::any(project)?;
    let erlc = otp.command(project, "erlc");
    output(erlc.args(["-Werror", "+strong_validation"]).args(sources)).map(drop)
}

/// These samples cannot be compiled without their packages, but the formatter parses them.
fn hex_samples(project: &Project) -> Result<()> {
    let mut sources = Vec::new();
    for (name, text) in samples::read(project, "gleam")? {
        if samples::needs_hex(&text) {
            let source = project.path(FOLDER).join("hex").join(name);
            project.sh.write_file(&source, text)?;
            sources.push(source);
        }
    }
    ensure!(!sources.is_empty(), "no sample needs Hex");
    let format = gleam::command(project, Target::JavaScript)?.args(["format", "--check"]);
    output(format.args(sources)).map(drop)
}

fn c_samples(project: &Project) -> Result<()> {
    for (name, text) in samples::read(project, "c")? {
        let source = format!("{FOLDER}/{name}");
        project.sh.write_file(&source, text)?;
        let program = c::program(project, &name.replace(".c", "_sample"), &[&source])?;
        run_apart(project.sh.cmd(program))?;
    }
    Ok(())
}

fn rust_samples(project: &Project) -> Result<()> {
    let sh = &project.sh;
    perform(
        "building the Rust library",
        cmd!(sh, "cargo build --locked --package atomic-array"),
    )?;
    for (name, text) in samples::read(project, "rust")? {
        let source = project.path(FOLDER).join(name);
        let program = source.with_extension("");
        sh.write_file(&source, text)?;
        let library = "atomic_array=target/debug/libatomic_array.rlib";
        output(cmd!(
            sh,
            "rustc --edition 2024 --deny warnings --extern {library} -L target/debug/deps {source} -o {program}"
        ))?;
        run_apart(project.sh.cmd(program))?;
    }
    Ok(())
}
