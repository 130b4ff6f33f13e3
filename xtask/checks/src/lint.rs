//! Formatters, linters and type checkers. C and Gleam warnings are errors in every build.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::build::{
    generated::{self, Generated},
    gleam::{self, Target},
    servers,
};
use xtask::process::{output, perform};
use xtask::project::{Project, hash};
use xtask::provision::{npm, otp::Otp, rust_source, tools};

use crate::list::List;
use crate::released;

/// The Gleam projects with foreign code that is not a test, by folder and package.
const SOURCES: [(&str, &str); 4] = [
    ("gleam", "atomic_array"),
    (servers::SERVICE, "service"),
    ("examples/gleam", "examples"),
    (gleam::BENCH, "bench"),
];

/// The folders with Erlang that is only linted.
const TESTS: [&str; 3] = [
    "bindings/nif/tests",
    "crates/conformance/runners",
    "xtask/checks",
];

pub fn add(list: &mut List) {
    list.add("rustfmt", |project| {
        output(cmd!(project.sh, "cargo fmt --all --check")).map(drop)
    });
    // The tests and the benchmarks are linted as `cargo test` builds them.
    list.add("clippy", |project| {
        let clippy = cmd!(
            project.sh,
            "cargo clippy --locked --workspace --exclude native-bench -- --deny warnings"
        );
        perform("clippy", clippy).map(drop)
    });
    if Target::of(list.selection).next().is_some() {
        list.add("gleam format", |project| {
            let files = output(cmd!(project.sh, "git ls-files *.gleam"))?;
            let format = gleam::command(project, Target::JavaScript)?.args(["format", "--check"]);
            output(format.args(files.lines())).map(drop)
        });
    }
    if list.selection.has(Adapter::Rust) {
        list.add("rustdoc", |project| released::rustdoc(project).map(drop));
        list.add("the core builds for bare metal", |project| {
            // A cross-build, to a target whose `core` is not installed.
            let options = "--release --package atomic-array-core --target aarch64-unknown-none -Zbuild-std=core";
            let build = rust_source::cargo(project, "build")?.args(options.split(' '));
            perform("building for bare metal", build).map(drop)
        });
    }
    for file in generated::of(list.selection) {
        list.add(&format!("{} is fresh", file.path), move |project| {
            file.check(project)
        });
    }
    if list.selection.has(Adapter::Wasm) {
        list.count("the source builds the committed wasm's glue", |project| {
            [generated::WASM, generated::STRUCTURES_WASM]
                .iter()
                .map(|file| has_same_glue(project, file).map(|()| 1))
                .sum()
        });
        list.add("clippy for wasm", |project| {
            let clippy = rust_source::cargo(project, "clippy")?.args(generated::WASM_ARGUMENTS);
            perform("clippy for wasm", clippy.args(["--", "--deny", "warnings"])).map(drop)
        });
        list.add("Biome", |project| {
            let modules = npm::tools(project)?;
            output(cmd!(
                project.sh,
                "{modules}/.bin/biome ci --error-on-warnings --colors=off"
            ))
            .map(drop)
        });
        list.add("tsc", tsc);
    }
    if list.selection.has(Adapter::Nif) {
        list.add("erlc and Dialyzer", erlang);
    }
}

/// The module's own bytes, which are on the one long line, differ between compilers.
fn has_same_glue(project: &Project, file: &Generated) -> Result<()> {
    let (built, committed) = ((file.generate)(project)?, file.text(project));
    let glue = |text: &str| {
        Vec::from_iter(
            text.lines()
                .filter(|line| line.len() < 1000)
                .map(str::to_owned),
        )
    };
    ensure!(glue(&built) == glue(&committed), "{} differs", file.path);
    Ok(())
}

/// Checks the copies in the build folders, where the compiled modules that they import are.
fn tsc(project: &Project) -> Result<()> {
    let (modules, mut files) = (npm::tools(project)?, Vec::new());
    gleam::compile(project, "gleam", Target::JavaScript)?;
    output(cmd!(
        project.sh,
        "{modules}/.bin/tsc --project bindings/wasm/javascript"
    ))?;
    // The package itself has only generated JavaScript.
    for (folder, package) in SOURCES.iter().filter(|(folder, _)| *folder != "gleam") {
        let source = project.path(folder).join("src");
        let built = gleam::compile(project, folder, Target::JavaScript)?;
        for file in project.files_ending("mjs", &[&source]) {
            files.push(built.join(package).join(file.strip_prefix(&source)?));
        }
    }
    tsc_on(project, &files)
}

pub fn tsc_on(project: &Project, files: &[PathBuf]) -> Result<()> {
    let modules = npm::tools(project)?;
    let options = "--ignoreConfig --noEmit --allowJs --checkJs --strict --skipLibCheck --target es2024 --module nodenext --types node --typeRoots";
    let tsc = project
        .sh
        .cmd(modules.join(".bin/tsc"))
        .args(options.split(' '))
        .arg(modules.join("@types"));
    perform("tsc", tsc.args(files)).map(drop)
}

/// Like clippy, it does not look again at what has passed.
fn erlang(project: &Project) -> Result<()> {
    let mut inputs = SOURCES
        .map(|(folder, _)| project.path(folder).join("src"))
        .to_vec();
    inputs.extend(project.files_ending("erl", &TESTS));
    inputs.push(file!().into());
    let (otp, out) = (Otp::any(project)?, project.path("target/lint"));
    let passed = out.join(format!("{}-{}", otp.release, project.fingerprint(&inputs)?));
    if !passed.exists() {
        dialyze(project, &otp, &project.fresh(&out)?)?;
    }
    Ok(project.sh.write_file(passed, "")?)
}

fn dialyze(project: &Project, otp: &Otp, out: &Path) -> Result<()> {
    let sources = project.files_ending("erl", &SOURCES.map(|(folder, _)| format!("{folder}/src")));
    let run = |name, options: &str| otp.command(project, name).args(options.split(' '));
    let tests = project.files_ending("erl", &TESTS);
    output(run("erlc", "-Werror +strong_validation").args(tests))?;
    let erlc = run("erlc", "-Werror +warn_missing_spec_all +debug_info -o");
    output(erlc.arg(out).args(&sources))?;

    // Dialyzer needs the types of the modules that the sources name, and no others.
    let text: String = sources.iter().flat_map(std::fs::read_to_string).collect();
    let text = text.replace('\'', "");
    let is_in_name = |letter: char| letter.is_alphanumeric() || "_@".contains(letter);
    let before_colons = text
        .split(':')
        .filter_map(|part| part.rsplit(|letter| !is_in_name(letter)).next());
    let named: Vec<_> = before_colons.collect();
    let needed = |folder: PathBuf| {
        let mut modules = project.files_ending("beam", &[folder]);
        modules.retain(|module| {
            let name = module.file_stem().unwrap_or_default();
            named.iter().any(|found| name == *found)
                && !sources
                    .iter()
                    .any(|source| source.file_stem() == Some(name))
        });
        modules
    };
    let library = output(run(
        "erl",
        "-noinput -eval io:put_chars(code:lib_dir()),halt().",
    ))?;
    let of_otp = needed(library.into());
    let table = tools::folder(project).join(format!("{:.16}.plt", hash(format!("{of_otp:?}"))));
    if !table.exists() {
        let build = run("dialyzer", "--build_plt -Wno_unknown --output_plt");
        perform(
            "building Dialyzer's table of OTP",
            build.arg(&table).args(of_otp),
        )?;
    }
    let compiled = needed(gleam::compile(project, gleam::BENCH, Target::Erlang)?);
    let fuller = out.join("with-gleam.plt");
    let add = run("dialyzer", "--add_to_plt -Wno_unknown --plt").arg(table);
    perform(
        "Dialyzer",
        add.arg("--output_plt").arg(&fuller).args(compiled),
    )?;
    perform(
        "Dialyzer",
        run("dialyzer", "--no_check_plt --plt")
            .arg(fuller)
            .arg("--")
            .arg(out),
    )
    .map(drop)
}
