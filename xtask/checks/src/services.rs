//! The Gleam service and the C server of examples/, with `curl` as their client.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use xshell::cmd;
use xtask::adapter::Adapter;
use xtask::build::c;
use xtask::build::gleam::{self, Target};
use xtask::build::servers::{self, Running, aarray, start_all, start_c, start_gleam};
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::zig;
use xtask::server::{Server, eventually, free_port};

use crate::expect::fails_with;
use crate::http::{curl, get};
use crate::list::List;
use crate::prometheus::check_metrics;

/// The API keys under load, each with its tier's burst, which is also its limit for an hour.
/// One key is not ASCII, because every server must read the same bytes from the header.
const KEYS: [(&str, u64); 2] = [("żółw", 60), ("paid-carol", 100)];
/// How many requests each client sends, and how many of them it has in flight.
const REQUESTS: u64 = 300;
const PARALLEL: u64 = 4;
/// How many workers the Node cluster and the C server each have.
const WORKERS: usize = 4;

pub fn add(list: &mut List) {
    let selection = list.selection;
    if servers::ADAPTERS.into_iter().all(|it| selection.has(it)) {
        list.add(
            "services on the BEAM, Node and C hold one limit while workers are killed",
            one_limit_under_load,
        );
    }
    for target in Target::of(selection) {
        let name = |what| format!("the service on {} {what}", target.name());
        list.add(
            &name("sends headers, refunds, is steered and restarts"),
            move |project| gleam_service(project, target),
        );
        list.add(&name("starts where there are no files"), move |project| {
            without_files(project, target)
        });
    }
    if selection.has(Adapter::C) {
        list.add("the C service sends headers and is steered", |project| {
            let folder = tempfile::tempdir()?;
            let running = start_c(project, folder.path())?;
            steer(project, folder.path(), running.port)
        });
        list.add(
            "the C service compiles for macOS and FreeBSD",
            other_systems,
        );
    }
}

/// Starts a client that sends [`REQUESTS`] requests, and prints the status of each.
fn start_client(project: &Project, port: u16, key: &str) -> Result<Child> {
    let mut curl = curl(project)?;
    curl.args(["--parallel", "--parallel-max", &PARALLEL.to_string()])
        .args(["--max-time", "120"])
        .args(["--header", &format!("X-Api-Key: {key}")])
        .args(["--write-out", "\nstatus %{http_code}\n"])
        .arg(format!("http://127.0.0.1:{port}/[1-{REQUESTS}]"));
    Ok(curl.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?)
}

/// The sum of the request counters whose labels contain `part`.
fn counted(metrics: &str, part: &str) -> u64 {
    let lines = metrics
        .lines()
        .filter(|line| line.starts_with("requests_total") && line.contains(part));
    lines
        .filter_map(|line| line.rsplit(' ').next()?.parse::<u64>().ok())
        .sum()
}

/// Waits until a server has all its workers and none of the `dead` ones, and gives their ids.
fn all_workers(running: &Running, dead: &[u32]) -> Result<Vec<u32>> {
    eventually(|| {
        let mut workers = running.server.workers();
        workers.retain(|id| !dead.contains(id));
        Ok((workers.len() == WORKERS).then_some(workers))
    })
    .with_context(|| format!("{} does not have {WORKERS} workers", running.name))
}

fn kill(project: &Project, ids: &[u32]) -> Result<()> {
    let ids: Vec<_> = ids.iter().map(u32::to_string).collect();
    // Every shell has `kill`, but not every system has it as a program.
    let script = format!("kill -KILL {}", ids.join(" "));
    output(cmd!(project.sh, "sh -c {script}")).map(drop)
}

/// Every key is sent to every server at once. Meanwhile one worker of Node and one of C are killed.
fn one_limit_under_load(project: &Project) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    let all = start_all(project, folder, KEYS[0].1 as u32)?;
    let [beam, node, c_server] = &all;
    let victims = [all_workers(node, &[])?[0], all_workers(c_server, &[])?[0]];

    let (started, mut clients) = (Instant::now(), Vec::new());
    for (key, _) in KEYS {
        for running in &all {
            clients.push((running.name, key, start_client(project, running.port, key)?));
        }
    }
    let node_has_begun = || Ok(counted(&get(project, beam.port, "/metrics")?, "\"node\"") > 0);
    eventually(|| node_has_begun().map(|has_begun| has_begun.then_some(())))?;
    kill(project, &victims)?;

    let (mut granted, mut answered) = (HashMap::<_, u64>::new(), HashMap::<_, u64>::new());
    for (name, key, client) in clients {
        let printed = String::from_utf8(client.wait_with_output()?.stdout)?;
        let count = |status| printed.matches(status).count() as u64;
        *granted.entry(key).or_default() += count("status 200");
        *answered.entry(name).or_default() += count("status 200") + count("status 429");
    }
    // A killed worker may have taken a token for each request in flight, and sent no response.
    let in_flight = PARALLEL * KEYS.len() as u64;
    for (key, burst) in KEYS {
        let least = burst - PARALLEL * victims.len() as u64;
        let most = burst + burst * (started.elapsed().as_secs() + 1) / 3600;
        let granted = granted[key];
        ensure!(
            (least..=most).contains(&granted),
            "{key} was granted {granted}, and not from {least} to {most}"
        );
    }

    let metrics = get(project, beam.port, "/metrics")?;
    let from_node = get(project, node.port, "/metrics")?;
    ensure!(
        metrics == from_node,
        "the BEAM exports\n{metrics}but Node exports\n{from_node}"
    );
    let sent = REQUESTS * KEYS.len() as u64;
    for (running, may_lose) in all.iter().zip([0, in_flight, in_flight]) {
        let (name, answered) = (running.name, answered[running.name]);
        let counted = counted(&metrics, &format!("\"{}\"", name.to_lowercase()));
        ensure!(
            answered >= sent - may_lose && (answered..=sent).contains(&counted),
            "{name} answered {answered} of {sent} requests, but the metrics are\n{metrics}"
        );
    }
    all_workers(node, &victims)?;
    all_workers(c_server, &victims)?;
    check_metrics(project, &metrics)?;

    // The registry has other users during this redeploy, so it keeps its counts.
    let [beam, _node, _c_server] = all;
    drop(beam);
    let beam = start_gleam(project, Target::Erlang, folder, Some(10))?;
    let after = get(project, beam.port, "/metrics")?;
    ensure!(after == metrics, "a redeploy left the metrics\n{after}");
    let shown = aarray(project, folder, "show keys.aarray --json --range 0")?;
    ensure!(
        shown.contains(r#""limit":10,"#),
        "a redeploy did not change the rate of {shown}"
    );
    Ok(())
}

/// Sends one request, and gives the response, which must contain all of `parts`.
fn expect(project: &Project, port: u16, path: &str, key: &str, parts: &[&str]) -> Result<String> {
    let mut curl = curl(project)?;
    curl.args(["--include", "--header", &format!("X-Api-Key: {key}")])
        .arg(format!("http://127.0.0.1:{port}{path}"));
    let response = output(curl)?;
    ensure!(
        parts.iter().all(|part| response.contains(part)),
        "{key} at {path} expected {parts:?}:\n{response}"
    );
    Ok(response)
}

/// Checks the headers and the tiers of any of the servers, while `aarray` steers it.
/// It sends 7 requests, and leaves the free tier at 50 an hour.
fn steer(project: &Project, folder: &Path, port: u16) -> Result<()> {
    let visit = |key, parts: &[&str]| expect(project, port, "/", key, parts);
    let run = |arguments| aarray(project, folder, arguments);
    run("set-rate keys.aarray --limit 2 --per 1h --burst 2")?;
    visit("alice", &[" 200 ", "ratelimit: \"default\";r=1;t=1800\r"])?;
    visit("alice", &[" 200 ", "ratelimit: \"default\";r=0;t=3"])?;

    let denial = visit("alice", &[" 429 ", "retry-after: 1"])?;
    let after = |name| denial.split_once(name)?.1.lines().next();
    ensure!(
        after(";t=") == after("retry-after: "),
        "`t` is not the retry time in\n{denial}"
    );
    run("reset keys.aarray alice")?;
    visit("alice", &[" 200 ", ";r=1;"])?;

    // A change of rate reaches one tier only, and each key keeps the token that it has spent.
    visit("paid-bob", &[" 200 ", ";r=99;"])?;
    run("set-rate paid_keys.aarray --limit 10 --per 1h --burst 10")?;
    run("set-rate keys.aarray --limit 50 --per 1h --burst 50")?;
    visit("paid-bob", &[" 200 ", ";r=8;"])?;
    visit("alice", &[" 200 ", ";r=48;"]).map(drop)
}

fn gleam_service(project: &Project, target: Target) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let running = start_gleam(project, target, folder.path(), Some(2))?;
    let port = running.port;
    // The third request is granted only if the failed ones were refunded.
    for _ in 0..3 {
        expect(project, port, "/fail", "erin", &[" 500 "])?;
    }
    steer(project, folder.path(), port)?;

    if target == Target::JavaScript {
        // The new workers must keep the counts, and must not put the rate back to 2.
        let workers = all_workers(&running, &[])?;
        kill(project, &workers)?;
        all_workers(&running, &workers)?;
    }
    let metrics = eventually(|| Ok(get(project, port, "/metrics").ok()))?;
    ensure!(counted(&metrics, "") == 10, "it counted\n{metrics}");
    expect(project, port, "/", "carol", &[";r=49;"])?;

    // A restart keeps the rate and the spent tokens, and starts the metrics afresh.
    drop(running);
    let running = start_gleam(project, target, folder.path(), None)?;
    expect(project, running.port, "/", "carol", &[";r=48;"])?;
    let metrics = get(project, running.port, "/metrics")?;
    ensure!(counted(&metrics, "") == 1, "a restart left\n{metrics}");
    drop(running);

    // A wrong file stops the service, which must not go on in memory.
    fs::write(folder.path().join("keys.aarray"), "some other data")?;
    let service = servers::service(project, target, folder.path(), free_port()?, None)?;
    fails_with(service, "keys.aarray: ").map(drop)
}

/// The BEAM gets the portable engine, and Node gets no addon. The service must still hold
/// its limit, and say once that the limit is not shared.
fn without_files(project: &Project, target: Target) -> Result<()> {
    let (folder, log) = (tempfile::tempdir()?, tempfile::NamedTempFile::new()?);
    gleam::compile(project, servers::SERVICE, target)?;
    let port = free_port()?;
    let mut service: Command =
        servers::service(project, target, folder.path(), port, Some(2))?.into();
    service
        .env("ATOMIC_ARRAY_ENGINE", "portable")
        .env("ATOMIC_ARRAY_ADDON", folder.path().join("missing.node"))
        .stderr(File::create(&log)?);
    let read_log = || fs::read_to_string(&log).unwrap_or_default();
    let _server = Server::start(service, port).with_context(read_log)?;

    for status in [" 200 ", " 200 ", " 429 ", " 429 ", " 429 "] {
        expect(project, port, "/", "alice", &[status])?;
    }
    let (metrics, said) = (get(project, port, "/metrics")?, read_log());
    ensure!(counted(&metrics, "") == 5, "it counted\n{metrics}");
    ensure!(
        said.matches("Limits and metrics are not shared").count() == 1,
        "it said\n{said}"
    );
    ensure!(
        fs::read_dir(&folder)?.next().is_none(),
        "it made a file although files are not supported"
    );
    Ok(())
}

/// Compiles the C server against the headers that zig has for those systems.
fn other_systems(project: &Project) -> Result<()> {
    let (zig, folder) = (zig::folder(project)?.join("zig"), tempfile::tempdir()?);
    for target in ["aarch64-macos", "x86_64-freebsd"] {
        let compile = cmd!(project.sh, "{zig} cc -target {target} -std=c11 -c")
            .args(c::WARNINGS)
            .args(["-I", c::INCLUDE, servers::C_SERVER, "-o"])
            .arg(folder.path().join("server.o"))
            .env("ZIG_GLOBAL_CACHE_DIR", zig::cache(project).join("zig"));
        output(compile)?;
    }
    Ok(())
}
