//! The services of examples/, under load from `curl`.

use std::collections::HashMap;
use std::process::{Child, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use xtask::adapter::Adapter;
use xtask::build::servers::{aarray, in_c, in_gleam};
use xtask::process::output;
use xtask::project::Project;
use xtask::server::{eventually, free_port};

use crate::http::{curl, get};
use crate::list::List;
use crate::prometheus::check_metrics;

/// Each with its tier's burst, which is also its limit for an hour.
const KEYS: [(&str, u64); 3] = [("alice", 20), ("bob", 20), ("paid-carol", 100)];
const PARALLEL: u64 = 4;

pub fn add(list: &mut List) {
    if list.selection.has(Adapter::Nif) && list.selection.has(Adapter::C) {
        list.add(
            "services keep their limits and counters through a kill and a redeploy",
            redeploy,
        );
        list.add(
            "the service sends headers, refunds, and is steered",
            steering,
        );
    }
}

/// Starts so many requests, a few at a time.
fn load(project: &Project, port: u16, key: &str, requests: u64) -> Result<Child> {
    let mut curl = curl(project)?;
    curl.args([
        "--parallel",
        "--parallel-max",
        &PARALLEL.to_string(),
        "--header",
        &format!("X-Api-Key: {key}"),
    ]);
    curl.args([
        "--write-out",
        "\nstatus %{http_code}\n",
        &format!("http://127.0.0.1:{port}/[1-{requests}]"),
    ]);
    Ok(curl.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?)
}

/// The sum of the counters whose labels have `part`.
fn counted(metrics: &str, part: &str) -> u64 {
    let lines = metrics
        .lines()
        .filter(|line| line.starts_with("requests_total") && line.contains(part));
    lines
        .filter_map(|line| line.rsplit(' ').next()?.parse::<u64>().ok())
        .sum()
}

fn redeploy(project: &Project) -> Result<()> {
    let (folder, port) = (tempfile::tempdir()?, free_port()?);
    let (folder, mut clients) = (folder.path(), Vec::new());
    let read = || aarray(project, folder, "metrics metrics.aarray");
    let service = in_gleam(project, folder, port, Some(20))?;
    read()?;
    let started = Instant::now();
    for (key, _) in KEYS {
        clients.push((key, load(project, port, key, 1000)?));
    }
    eventually(|| Ok((counted(&read()?, "") >= 30).then_some(())))?;
    drop(service);
    let before = counted(&read()?, "");

    let _service = in_gleam(project, folder, port, Some(10))?;
    let other_port = free_port()?;
    let _server = in_c(project, folder, other_port)?;
    for (key, burst) in KEYS {
        clients.push((key, load(project, port, key, 150)?));
        if burst == 20 {
            clients.push((key, load(project, other_port, key, 150)?));
        }
    }
    let (mut granted, mut answered) = (HashMap::<_, u64>::new(), 0);
    for (key, client) in clients {
        let printed = String::from_utf8(client.wait_with_output()?.stdout)?;
        let count = |status| printed.matches(status).count() as u64;
        *granted.entry(key).or_default() += count("status 200");
        answered += count("status 200") + count("status 429");
    }
    for (key, burst) in KEYS {
        // The kill may have lost the responses that were on their way.
        let least = burst / 2 - PARALLEL;
        let most = burst + burst * (started.elapsed().as_secs() + 1) / 3600;
        ensure!(
            (least..=most).contains(&granted[key]),
            "{key} was granted {}",
            granted[key]
        );
    }
    let metrics = get(project, port, "/metrics")?;
    let (total, lost) = (counted(&metrics, ""), PARALLEL * KEYS.len() as u64);
    ensure!(
        (answered..=answered + lost).contains(&total)
            && total >= before + 750
            && counted(&metrics, "\"c\"") == 300,
        "{answered} requests were answered, and {before} were counted at the kill, but now\n{metrics}"
    );
    let shown = aarray(project, folder, "show keys.aarray --json --range 0")?;
    ensure!(
        shown.contains(r#""limit":10,"#),
        "the rate is still that of {shown}"
    );
    check_metrics(project, &metrics)
}

fn steering(project: &Project) -> Result<()> {
    let (folder, port) = (tempfile::tempdir()?, free_port()?);
    let service = in_gleam(project, folder.path(), port, Some(2))?;
    let other_port = free_port()?;
    let _server = in_c(project, folder.path(), other_port)?;
    let expect = |port: u16, path: &str, key: &str, parts: &[&str]| {
        let mut curl = curl(project)?;
        curl.args([
            "--include",
            "--header",
            &format!("X-Api-Key: {key}"),
            &format!("http://127.0.0.1:{port}{path}"),
        ]);
        let response = output(curl)?;
        ensure!(
            parts.iter().all(|part| response.contains(part)),
            "{key} at {path} expected {parts:?}:\n{response}"
        );
        Ok(())
    };
    for _ in 0..3 {
        expect(port, "/fail", "alice", &[" 500 "])?;
    }
    expect(
        port,
        "/",
        "alice",
        &[" 200 ", "ratelimit: \"default\";r=1;t=1800\r"],
    )?;
    expect(
        other_port,
        "/",
        "alice",
        &[" 200 ", "ratelimit: \"default\";r=0;t=3"],
    )?;
    for port in [port, other_port] {
        expect(port, "/", "alice", &[" 429 ", "retry-after: 1"])?;
    }
    expect(port, "/", "paid-bob", &[" 200 ", ";r=99;"])?;

    aarray(project, folder.path(), "reset keys.aarray alice")?;
    expect(other_port, "/", "alice", &[" 200 "])?;
    aarray(
        project,
        folder.path(),
        "set-rate keys.aarray --limit 50 --per 1h --burst 50",
    )?;
    expect(port, "/", "carol", &[";r=49;"])?;
    drop(service);
    let _service = in_gleam(project, folder.path(), port, None)?;
    expect(port, "/", "dave", &[";r=49;"])
}
