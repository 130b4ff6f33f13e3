//! A real Prometheus scrapes a registry that programs update, and are killed in.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use atomic_array_conformance::metrics::protocol::{Call, Family, Program, Shape};
use atomic_array_conformance::runner::Runner;
use serde_json::Value;
use xtask::project::Project;
use xtask::provision::prometheus::tool;
use xtask::server::{Server, eventually, free_port};

use crate::http::get;
use crate::list::{List, Recipe, build};

const AWKWARD: &str = "a \"quote\", a \\, a \\n, a\nbreak, a\ttab, {é=😀}";
const ROUNDS: usize = 4;
/// Each program is sent so many pairs of an increment and an observation at a time.
const PAIRS: usize = 3000;

pub fn add(list: &mut List, recipes: &[Recipe]) {
    let (recipes, seed) = (recipes.to_vec(), list.effort.seed);
    list.add(
        "Prometheus scrapes a registry whose writers are killed",
        move |project| {
            let runners = recipes.iter().map(|recipe| build(project, recipe));
            scrape(project, &runners.collect::<Result<Vec<_>>>()?, seed)
        },
    );
}

/// Fails unless `promtool` finds nothing wrong with the text.
pub fn check_metrics(project: &Project, text: &str) -> Result<()> {
    let promtool = project
        .sh
        .cmd(tool(project, "promtool")?)
        .args(["check", "metrics"]);
    let ended = promtool.stdin(text).ignore_status().output()?;
    ensure!(
        ended.status.success(),
        "promtool says {}",
        String::from_utf8_lossy(&ended.stderr)
    );
    Ok(())
}

fn start(runner: &Runner, folder: &Path) -> Result<Program> {
    let program = Program::start(&runner.after("export AARRAY_UNBUFFERED=1"), folder)?;
    program.expect("metrics_open_file 0 5000", "ok")?;
    Ok(program)
}

/// Series keep appearing, so that some kills fall while one does.
fn calls(round: usize) -> impl Iterator<Item = Call> {
    let hits = Family::new(Shape::Counter, "hits_total", "shard text").with_help(AWKWARD);
    let wait =
        Family::new(Shape::Distribution, "wait_seconds", "shard").with_bounds(&[100, 500], 3);
    (0..PAIRS).flat_map(move |turn| {
        let shard = format!("{round}.{}", turn / 20);
        [
            hits.call("add", &[&shard, AWKWARD], 1),
            wait.call("observe", &[&shard], 500),
        ]
    })
}

/// Answers each request with an export.
fn serve(listener: &TcpListener, exporter: &Program) -> Result<()> {
    for stream in listener.incoming() {
        let mut stream = stream?;
        let request: Vec<_> = BufReader::new(&stream)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect();
        let text = exporter.export()?;
        let head =
            "HTTP/1.1 200 OK\r\nContent-Type: text/plain; version=0.0.4\r\nConnection: close";
        _ = write!(
            stream,
            "{head}\r\nContent-Length: {}\r\n\r\n{text}",
            text.len()
        );
        if request.first().is_some_and(|line| line.contains("/last")) {
            break;
        }
    }
    Ok(())
}

/// The result of a query, which is empty until the server is ready.
fn query(project: &Project, port: u16, path: &str) -> Result<Value> {
    let reply = get(project, port, &format!("/api/v1/{path}"))?;
    Ok(serde_json::from_str::<Value>(&reply).unwrap_or_default()["data"].take())
}

fn number(project: &Project, port: u16, expression: &str) -> Result<Option<f64>> {
    let data = query(project, port, &format!("query?query={expression}"))?;
    Ok(data["result"][0]["value"][1]
        .as_str()
        .map(str::parse)
        .transpose()?)
}

fn scrape(project: &Project, runners: &[Runner], seed: u64) -> Result<()> {
    let (folder, mut rng) = (tempfile::tempdir()?, fastrand::Rng::with_seed(seed));
    let (listener, port) = (TcpListener::bind("127.0.0.1:0")?, free_port()?);
    let target = listener.local_addr()?;
    let exporter = start(&runners[runners.len() - 1], folder.path())?;
    let serving = thread::spawn(move || serve(&listener, &exporter));
    let configuration = format!(
        "scrape_configs:\n- job_name: a\n  scrape_interval: 1s\n  static_configs:\n  - targets: ['{target}']\n"
    );
    project
        .sh
        .write_file(folder.path().join("prometheus.yml"), configuration)?;
    let server = project.sh.cmd(tool(project, "prometheus")?).args([
        format!("--config.file={}/prometheus.yml", folder.path().display()),
        format!("--storage.tsdb.path={}/data", folder.path().display()),
        format!("--web.listen-address=127.0.0.1:{port}"),
        "--log.level=error".into(),
    ]);
    let _server = Server::start(server, port)?;

    // An unbuffered program replies before its next step, so it has begun at most one more than it acknowledged.
    let (mut acknowledged, mut kills) = (0, 0);
    for round in 0..ROUNDS {
        let programs = runners.iter().map(|runner| start(runner, folder.path()));
        let mut programs = programs.collect::<Result<Vec<_>>>()?;
        let script = |program: &Program| {
            Vec::from_iter(calls(round).map(|call| call.line(program.dialect))).join("\n")
        };
        for (program, script) in programs
            .iter()
            .zip(Vec::from_iter(programs.iter().map(script)))
        {
            program.conversation.send(&script);
        }
        // They are killed soon after their first reply, but for the last, which is another each round.
        programs.rotate_left(round % runners.len());
        for (place, Program { conversation, .. }) in (1..).zip(programs) {
            let awaited = if place == runners.len() { 2 * PAIRS } else { 1 };
            (0..awaited).try_for_each(|_| conversation.expect_reply("ok"))?;
            thread::sleep(Duration::from_micros(rng.u64(..5000)));
            let replies = awaited + conversation.kill()?.len();
            (acknowledged, kills) = (
                acknowledged + replies,
                kills + usize::from(replies < 2 * PAIRS),
            );
        }
    }
    let last = start(&runners[0], folder.path())?;
    last.expect(
        &Family::new(Shape::Gauge, "finished", "")
            .call("set", &[], 1)
            .line(last.dialect),
        "ok",
    )?;
    check_metrics(project, &last.export()?)?;

    eventually(|| Ok(number(project, port, "finished")?.filter(|&it| it == 1.0)))?;
    let total = |name| number(project, port, &format!("sum({name})"))?.context("no such series");
    let hits = total("hits_total")?;
    let count = total("wait_seconds_count")?;
    let sum = total("wait_seconds_sum")?;
    let (acknowledged, kills) = (acknowledged as f64, kills as f64);
    ensure!(
        kills > 0.0
            && (acknowledged..=acknowledged + kills).contains(&(hits + count))
            && (count - kills..=count).contains(&(2.0 * sum)),
        "{acknowledged} updates were acknowledged before {kills} kills, but there are {hits} hits and {count} waits of {sum} s"
    );
    let series = query(project, port, "query?query=hits_total")?;
    ensure!(
        series["result"][0]["metric"]["text"] == AWKWARD,
        "a label came back as {}",
        series["result"][0]
    );
    let help = query(project, port, "metadata?metric=hits_total")?;
    ensure!(
        help["hits_total"][0]["help"] == AWKWARD,
        "the help came back as {help}"
    );
    get(project, target.port(), "/last")?;
    serving.join().ok().context("the exporter panicked")?
}
