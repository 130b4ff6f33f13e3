//! Runs the shell commands in the manual. The commands of one page run in order, in one folder.
//!
//! In a `console` block, a line that starts with `$ ` is a command, and the lines after it are its
//! expected output. An expected line that ends with `…` matches any line that starts the same way.
//! A line that is only `…` matches all the remaining output.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use xtask::adapter::Adapter;
use xtask::build::servers;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::prometheus::tool;
use xtask::server::{Server, free_port};

use crate::http::get;
use crate::list::List;
use crate::prometheus::{alerts, check_metrics};
use crate::samples::blocks;

pub fn add(list: &mut List) {
    if !list.selection.has(Adapter::Rust) {
        return;
    }
    for page in ["README.md", "docs/command.md"] {
        list.count(&format!("the commands in {page}"), move |project| {
            run_page(project, page, tempfile::tempdir()?.path())
        });
    }
    list.count(
        "the commands in docs/operations.md, with node_exporter",
        |project| {
            let folder = tempfile::tempdir()?;
            let count = run_page(project, "docs/operations.md", folder.path())?;
            add_full_registries(project, folder.path())?;
            check_node_exporter(project, &folder.path().join("textfile"))?;
            Ok(count)
        },
    );
    list.count(
        "the alerts in docs/operations.md, with promtool",
        alerts::check,
    );
}

fn matches_expected(actual: &str, expected: &str) -> bool {
    let mut lines = actual.lines();
    for wanted in expected.lines() {
        match (lines.next(), wanted.strip_suffix('…')) {
            (_, Some("")) => return true,
            (Some(line), Some(start)) if line.starts_with(start) => {}
            (Some(line), None) if line == wanted => {}
            _ => return false,
        }
    }
    lines.next().is_none()
}

/// Runs a page's commands in `folder`, and returns how many there were.
fn run_page(project: &Project, page: &str, folder: &Path) -> Result<usize> {
    let command = servers::command(project)?;
    let path = format!(
        "{}:{}",
        command.with_file_name("").display(),
        project.sh.var("PATH")?
    );
    let text = format!(
        "\n{}",
        blocks(&project.sh.read_file(page)?, "console").concat()
    );
    let steps: Vec<_> = text.split("\n$ ").skip(1).collect();
    ensure!(!steps.is_empty(), "{page} has no commands");
    for step in &steps {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; {line}")])
            .env("PATH", &path)
            .current_dir(folder);
        let actual = output(shell).with_context(|| format!("in {page}"))?;
        ensure!(
            matches_expected(&actual, expected),
            "in {page}, `{line}` prints\n{actual}"
        );
    }
    Ok(steps.len())
}

/// Adds the text files of two more services, each of which has dropped an update.
fn add_full_registries(project: &Project, folder: &Path) -> Result<()> {
    let aarray = |arguments: String| servers::aarray(project, folder, &arguments);
    for name in ["first", "second"] {
        aarray(format!("create {name} metrics --series 1"))?;
        let label = "x".repeat(4000);
        let update = aarray(format!(
            "update {name} {name} text={label} --set 1 --declare Help."
        ));
        ensure!(
            update.is_err(),
            "a registry for one series took a label of 4,000 bytes"
        );
        let text = aarray(format!("metrics {name}"))?;
        project
            .sh
            .write_file(folder.join(format!("textfile/{name}.prom")), text)?;
    }
    Ok(())
}

/// Checks that a real node_exporter accepts the text files in `folder`, and serves their series.
fn check_node_exporter(project: &Project, folder: &Path) -> Result<()> {
    check_metrics(project, &project.sh.read_file(folder.join("service.prom"))?)?;
    let (exporter, port) = (tool(project, "prometheus-node-exporter")?, free_port()?);
    let exporter = project.sh.cmd(exporter).args([
        format!("--collector.textfile.directory={}", folder.display()),
        format!("--web.listen-address=127.0.0.1:{port}"),
    ]);
    let exporter = exporter.args([
        "--collector.disable-defaults",
        "--collector.textfile",
        "--log.level=error",
    ]);
    let _exporter = Server::start(exporter, port)?;
    let text = get(project, port, "/metrics")?;
    for part in [
        "\nnode_textfile_scrape_error 0",
        "\natomic_array_limiter_active_keys{",
        "\nbackups_total 1",
        "\natomic_array_dropped_updates_total{file=\"first\"} 1",
        "\natomic_array_dropped_updates_total{file=\"second\"} 1",
    ] {
        ensure!(text.contains(part), "node_exporter lacks `{part}`:\n{text}");
    }
    Ok(())
}
