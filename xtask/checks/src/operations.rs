//! The commands in the manual. Those of one page run in turn, in one folder.
//!
//! In a `console` block a command follows `$ `, and what it prints follows that.
//! A line that ends with `…` may go on in any way, and one that is `…` stands for the rest.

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
use crate::prometheus::check_metrics;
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
            collect(project, &folder.path().join("textfile"))?;
            Ok(count)
        },
    );
}

fn agrees(actual: &str, expected: &str) -> bool {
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
            agrees(&actual, expected),
            "in {page}, `{line}` prints\n{actual}"
        );
    }
    Ok(steps.len())
}

fn collect(project: &Project, folder: &Path) -> Result<()> {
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
    ] {
        ensure!(text.contains(part), "node_exporter lacks `{part}`:\n{text}");
    }
    Ok(())
}
