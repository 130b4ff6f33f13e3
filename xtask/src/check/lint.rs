//! Formatters, linters and type checkers. C and Gleam warnings are errors in every build.

use anyhow::Result;
use xshell::{Cmd, cmd};

use crate::adapter::{Adapter, Selection};
use crate::build::{
    generated,
    gleam::{self, Target},
};
use crate::check::report::Report;
use crate::project::{Project, perform};
use crate::provision::{npm, otp::Otp, rust_source, tools};

/// The Gleam projects with foreign code that is not a test, by folder and package.
const SOURCES: [(&str, &str); 3] = [
    ("gleam", "atomic_array"),
    ("examples/gleam", "examples"),
    (gleam::BENCH, "bench"),
];
const DENY: [&str; 3] = ["--", "--deny", "warnings"];

pub fn check<'a>(project: &'a Project, selection: Selection, report: &mut Report) {
    let sh = &project.sh;
    let mut run = |name: &str, command: &dyn Fn() -> Result<Cmd<'a>>| {
        report.check(name, || perform(name, command()?).map(drop))
    };
    run("rustfmt", &|| Ok(cmd!(sh, "cargo fmt --all --check")));
    run("clippy", &|| {
        Ok(cmd!(sh, "cargo clippy --locked --workspace --all-targets").args(DENY))
    });
    if selection.0.is_none() {
        run("rustfmt of tools/", &|| {
            Ok(cmd!(
                sh,
                "cargo fmt --all --check --manifest-path tools/Cargo.toml"
            ))
        });
        let folder = tools::folder(project).join("cargo");
        run("clippy of tools/", &|| {
            Ok(cmd!(
                sh,
                "cargo clippy --locked --manifest-path tools/Cargo.toml --target-dir {folder}"
            )
            .args(DENY))
        });
    }
    if selection.has(Adapter::Rust) {
        run("rustdoc", &|| {
            Ok(cmd!(
                sh,
                "cargo doc --locked --no-deps -p atomic-array -p atomic-array-core"
            )
            .env("RUSTDOCFLAGS", "--deny warnings"))
        });
        let bare = [
            "--package",
            "atomic-array-core",
            "--target",
            "aarch64-unknown-none",
            "-Zbuild-std=core",
        ];
        run("the core builds for bare metal", &|| {
            Ok(rust_source::cargo(project, "build")?.args(bare))
        });
    }
    if selection.has(Adapter::Wasm) {
        run("clippy for wasm", &|| {
            Ok(rust_source::cargo(project, "clippy")?
                .args(generated::WASM_ARGUMENTS)
                .args(DENY))
        });
        run("Biome", &|| {
            Ok(sh.cmd(npm::tools(project)?.join(".bin/biome")).args([
                "ci",
                "--error-on-warnings",
                "--colors=off",
            ]))
        });
        report.check("tsc", || tsc(project));
        report.check("the wasm builds from source", || {
            (generated::WASM.generate)(project).map(drop)
        });
    }
    if selection.has(Adapter::Nif) {
        report.check("erlc and Dialyzer", || erlang(project));
    }
}

/// Checks the copies in the build folders, where the compiled modules that they import are.
fn tsc(project: &Project) -> Result<()> {
    let (modules, mut files) = (npm::tools(project)?, Vec::new());
    for (folder, package) in SOURCES {
        let (source, built) = (
            project.path(folder).join("src"),
            gleam::compile(project, folder, Target::JavaScript)?,
        );
        for file in project.files_ending("mjs", &[&source]) {
            files.push(built.join(package).join(file.strip_prefix(&source)?));
        }
    }
    let options = "--ignoreConfig --noEmit --allowJs --checkJs --strict --skipLibCheck --target es2024 --module nodenext --types node --typeRoots";
    let tsc = project
        .sh
        .cmd(modules.join(".bin/tsc"))
        .args(options.split(' '))
        .arg(modules.join("@types"));
    perform("tsc", tsc.args(files)).map(drop)
}

fn erlang(project: &Project) -> Result<()> {
    let (otp, out) = (Otp::any(project)?, project.fresh("target/lint")?);
    let sources = project.files_ending("erl", &SOURCES.map(|(folder, _)| format!("{folder}/src")));
    let tests = project.files_ending("erl", &["tests"]);
    perform(
        "erlc",
        otp.command(project, "erlc")
            .args(["-Werror", "+strong_validation"])
            .args(tests),
    )?;
    perform(
        "erlc",
        otp.command(project, "erlc")
            .args(["-Werror", "+warn_missing_spec_all", "+debug_info", "-o"])
            .arg(&out)
            .args(sources),
    )?;

    let table = project
        .sh
        .create_dir(tools::folder(project))?
        .join(format!("otp-{}.plt", otp.release));
    if !table.exists() {
        let build = otp.command(project, "dialyzer").args([
            "--build_plt",
            "-Wno_unknown",
            "--apps",
            "erts",
            "kernel",
            "stdlib",
        ]);
        perform(
            "building Dialyzer's table of OTP, once",
            build.arg("--output_plt").arg(&table),
        )?;
    }
    // The benchmarks call compiled Gleam modules, whose types are needed but not checked.
    let built = gleam::compile(project, gleam::BENCH, Target::Erlang)?;
    let compiled = [
        "atomic_array/ebin/atomic_array",
        "bench/ebin/loops",
        "bench/ebin/jobs",
    ]
    .map(|module| built.join(format!("{module}.beam")));
    let (dialyzer, fuller) = (
        || otp.command(project, "dialyzer"),
        out.join("with-gleam.plt"),
    );
    perform(
        "Dialyzer",
        dialyzer()
            .args(["--add_to_plt", "-Wno_unknown", "--plt"])
            .arg(table)
            .arg("--output_plt")
            .arg(&fuller)
            .args(compiled),
    )?;
    perform(
        "Dialyzer",
        dialyzer()
            .args(["--no_check_plt", "--plt"])
            .arg(fuller)
            .arg("--")
            .arg(out),
    )
    .map(drop)
}
