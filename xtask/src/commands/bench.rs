//! `cargo xtask bench`.

use anyhow::{Context, Result};
use xshell::cmd;
use xtask::adapter::Selection;
use xtask::build::generated;
use xtask::measure::{cases, chart, programs, tables};
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::{npm::Runtime, otp::Otp};

const PAGE: &str = "docs/performance.md";
const CHART: &str = "docs/performance.svg";
const MARKS: [&str; 2] = ["<!-- measured: begin -->\n", "<!-- measured: end -->"];

pub fn run(
    project: &Project,
    selection: Selection,
    is_quick: bool,
    updates_docs: bool,
) -> Result<()> {
    generated::refresh(project, selection)?;
    let results = programs::measure(project, selection, is_quick)?;
    let chart = chart::draw(&results);
    println!("{}", tables::full(&results));
    project
        .sh
        .write_file("target/bench/performance.svg", &chart)?;
    if updates_docs {
        let tables = tables::brief(&results, &cases::read_groups(project, "manual")?);
        let page = project.sh.read_file(PAGE)?;
        let (before, rest) = page
            .split_once(MARKS[0])
            .context("the page lacks its first mark")?;
        let (_, after) = rest
            .split_once(MARKS[1])
            .context("the page lacks its second mark")?;
        project.sh.write_file(
            PAGE,
            [
                before,
                MARKS[0],
                &machine(project)?,
                &tables,
                MARKS[1],
                after,
            ]
            .concat(),
        )?;
        project.sh.write_file(CHART, chart)?;
    }
    Ok(())
}

fn machine(project: &Project) -> Result<String> {
    let processors = project.sh.read_file("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("an unnamed processor", |(_, name)| name);
    let cores = std::thread::available_parallelism()?;
    let rust = cmd!(project.sh, "rustc --version").read()?;
    let mut versions = vec![
        format!("Rust {}", rust.split(' ').nth(1).unwrap_or_default()),
        format!("OTP {}", Otp::any(project)?.release),
    ];
    for runtime in Runtime::SUPPORTED {
        let printed = output(project.sh.cmd(runtime.program(project)?).arg("--version"))?;
        let number = printed
            .split_whitespace()
            .find(|word| word.contains('.'))
            .unwrap_or_default();
        versions.push(format!(
            "{} {}",
            runtime.name().split(' ').next().unwrap_or_default(),
            number.trim_start_matches('v')
        ));
    }
    let (arch, os) = (std::env::consts::ARCH, std::env::consts::OS);
    Ok(format!(
        "Measured on {cores} cores of {model} ({arch}, {os}) with {}.\n\n",
        versions.join(", ")
    ))
}
