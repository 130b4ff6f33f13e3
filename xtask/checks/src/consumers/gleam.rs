//! The Gleam package, as a dependency and under the official tools.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, cmd};
use xtask::adapter::Adapter;
use xtask::build::gleam::{self, Target};
use xtask::pack::packages;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::{self, browsers::Browser, npm, otp::Otp};

use super::sources::{SOURCES, git_source, input};
use crate::expect::{counts, prints};
use crate::list::List;
use crate::programs::{enter_scratch, outside};
use crate::runners::page;
use crate::samples;

/// A program that takes the only token of a limiter in a file, and echoes the decision.
const SHARED_LIMIT: &str = r#"import atomic_array/limiter

pub fn main() {
  let assert Ok(limits) =
    limiter.open_file("limits.aarray", 10, 1, 3_600_000, 1, limiter.StoredRate)
  echo limiter.take(limits, "key", 1)
}
"#;

pub fn add(list: &mut List) {
    for target in Target::of(list.selection) {
        for source in SOURCES {
            list.add(
                &format!("Gleam consumer from {source} on {}", target.name()),
                move |project| {
                    let package = compiled(project, source, target)?;
                    let main = |module| {
                        anyhow::Ok(
                            gleam::main(project, &package, module, target)?
                                .env_remove("ATOMIC_ARRAY_ENGINE"),
                        )
                    };
                    counts(main("count_bytes")?, "native", &input(project)?)?;
                    if target == Target::Erlang {
                        let abilities = main("abilities")?;
                        enter_scratch(project, source)?;
                        prints(abilities, "native {ok,woken} [7]")?;
                    } else {
                        let (first, second) = (main("shared_limit")?, main("shared_limit")?);
                        enter_scratch(project, &format!("{source} on Node"))?;
                        decides(first, "Allowed")?;
                        decides(second, "Denied")?;
                    }
                    Ok(())
                },
            );
        }
        add_tool(list, format!("test --target {}", target.name()));
    }
    if list.selection.has(Adapter::Nif) {
        add_tool(list, "docs build".into());
        add_tool(list, "export hex-tarball".into());
        list.add("Gleam consumer as an escript", escript);
        list.add("Gleam consumer from a copied ebin and priv", copied);
    }
    if list.selection.has(Adapter::Wasm) {
        list.add("Gleam consumer on Deno with no permissions", on_deno);
        list.add(
            "Gleam consumer in Chromium through esbuild",
            through_esbuild,
        );
        list.add("Gleam consumer in Chromium through Vite", through_vite);
    }
}

/// Runs [`SHARED_LIMIT`], which must echo this decision.
fn decides(program: Cmd<'_>, decision: &str) -> Result<()> {
    let said = program.ignore_status().read_stderr()?;
    ensure!(said.contains(&format!("{decision}(")), "it said {said}");
    Ok(())
}

/// Runs `gleam` on a copy of the packed package.
fn add_tool(list: &mut List, arguments: String) {
    list.add(&format!("gleam {arguments}"), move |project| {
        let target = if arguments.ends_with("javascript") {
            Target::JavaScript
        } else {
            Target::Erlang
        };
        let (package, gleam) = (packages::gleam(project)?, gleam::command(project, target)?);
        project.copy_tree(package, &enter_scratch(project, &arguments)?)?;
        output(gleam.args(arguments.split(' '))).map(drop)
    });
}

/// The folder of the consumer's own compiled package.
fn compiled(project: &Project, source: &str, target: Target) -> Result<PathBuf> {
    Ok(gleam::compile(project, write_project(project, source)?, target)?.join("examples"))
}

/// Writes the examples and the manual's samples as a project of their own.
fn write_project(project: &Project, source: &str) -> Result<PathBuf> {
    let folder = outside(project, &format!("gleam-{source}"));
    project.once(&format!("the Gleam consumer from {source}"), || {
        let requirement = if source == "dist" {
            let package = project.fresh(outside(project, "gleam-package"))?;
            project.copy_tree(packages::gleam(project)?, &package)?;
            format!("{{ path = {package:?} }}")
        } else {
            gleam_from_git(project)?
        };
        let samples = samples::gleam_project(project, Target::JavaScript)?.join("src");
        let into = project.fresh(&folder)?.join("src");
        for from in [
            "examples/gleam/src".into(),
            samples,
            "xtask/checks/consumers".into(),
        ] {
            project.copy_tree(from, &into)?;
        }
        project
            .sh
            .write_file(into.join("shared_limit.gleam"), SHARED_LIMIT)?;
        gleam::write_manifest(project, &folder, "examples", &requirement)
    })?;
    Ok(folder)
}

/// The dependency as the README gives it. A Gleam that cannot take a package from a folder of a
/// repository gets a new repository, whose root is a copy of gleam/.
fn gleam_from_git(project: &Project) -> Result<String> {
    let (sh, (url, commit)) = (&project.sh, git_source(project)?);
    if provision::gleam::has_git_paths(project)? {
        return Ok(format!(
            "{{ git = {url:?}, ref = {commit:?}, path = \"gleam\" }}"
        ));
    }
    let folder = project.fresh(outside(project, "gleam-repository"))?;
    let tree = format!("{commit}:gleam");
    let archive = folder.with_extension("tar");
    output(cmd!(sh, "git archive --output {archive} {tree}"))?;
    let _inside = sh.push_dir(&folder);
    output(cmd!(sh, "tar -xf {archive}"))?;
    output(cmd!(sh, "git init --quiet --initial-branch main"))?;
    output(cmd!(sh, "git add --all"))?;
    output(cmd!(
        sh,
        "git -c user.name=ci -c user.email=ci@localhost commit --message package"
    ))?;
    Ok(format!(
        "{{ git = \"file://{}\", ref = \"main\" }}",
        folder.display()
    ))
}

fn escript(project: &Project) -> Result<()> {
    let (otp, file) = (Otp::any(project)?, input(project)?);
    let packages = compiled(project, "dist", Target::Erlang)?.with_file_name("");
    let erl = gleam::erl(project, &otp, &packages)?.env_remove("ATOMIC_ARRAY_ENGINE");
    enter_scratch(project, "escript")?;
    output(erl.args(["-eval", r#"as_escript:create("count"), halt()."#]))?;
    let escript = || otp.command(project, "escript").arg("count");
    counts(escript(), "portable", &file)?;
    prints(
        escript().arg("abilities"),
        "portable {ok,woken} unsupported",
    )
}

fn copied(project: &Project) -> Result<()> {
    let otp = Otp::any(project)?;
    let package = compiled(project, "dist", Target::Erlang)?;
    let ours = package.with_file_name("atomic_array");
    let copy = project.fresh(outside(project, "any name"))?;
    output(cmd!(
        project.sh,
        "cp -RL {ours}/ebin {ours}/priv {package}/ebin {copy}"
    ))?;
    let erl = otp
        .command(project, "erl")
        .args(["+fnu", "-noinput", "-pa"])
        .arg(copy.join("ebin"));
    counts(
        erl.args(["-eval", "count_bytes:main(), halt()."]),
        "native",
        &input(project)?,
    )
}

fn on_deno(project: &Project) -> Result<()> {
    let entry = compiled(project, "dist", Target::JavaScript)?.join("on_deno.mjs");
    project.sh.write_file(
        &entry,
        r#"import { main } from "./doc_atomic_array.mjs"; main();"#,
    )?;
    let deno = npm::Runtime::Deno.program(project)?;
    output(cmd!(project.sh, "{deno} run --no-prompt {entry}")).map(drop)
}

fn isolated_page(project: &Project) -> Result<Cmd<'_>> {
    Ok(page(project, Browser::Chromium)?.arg("isolated"))
}

fn through_esbuild(project: &Project) -> Result<()> {
    let package = compiled(project, "dist", Target::JavaScript)?;
    let modules = npm::tools(project)?;
    let bundled = project.fresh(outside(project, "esbuild"))?;
    output(cmd!(
        project.sh,
        "{modules}/.bin/esbuild {package}/page.mjs {package}/page_worker.mjs --bundle --minify
            --format=esm --out-extension:.js=.mjs --outdir={bundled}"
    ))?;
    prints(isolated_page(project)?.arg(bundled).arg("page.mjs"), "4000")
}

fn through_vite(project: &Project) -> Result<()> {
    let (sh, modules) = (&project.sh, npm::tools(project)?);
    let site = compiled(project, "dist", Target::JavaScript)?.with_file_name("");
    let bundled = project.fresh(outside(project, "vite"))?;
    sh.write_file(
        site.join("index.html"),
        r#"<script type="module" src="/examples/page.mjs"></script>"#,
    )?;
    output(cmd!(
        sh,
        "{modules}/.bin/vite build {site} --outDir {bundled}"
    ))?;
    let index = sh.read_file(bundled.join("index.html"))?;
    let script = index
        .split_once(r#"src="/"#)
        .and_then(|(_, rest)| rest.split('"').next());
    prints(
        isolated_page(project)?
            .arg(bundled)
            .arg(script.context("there is no script")?),
        "4000",
    )
}
