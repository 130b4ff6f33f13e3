//! The Gleam service and the C server of examples/, and the command that steers them.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::Cmd;

use crate::adapter::Adapter;
use crate::build::gleam::{self, Target};
use crate::build::{c, cargo};
use crate::process::output;
use crate::project::Project;
use crate::server::{Server, free_port};

pub const SERVICE: &str = "examples/service";
pub const C_SERVER: &str = "examples/c/server.c";

/// The adapters that [`start_all`] uses.
pub const ADAPTERS: [Adapter; 3] = [Adapter::Nif, Adapter::Wasm, Adapter::C];

/// The command that runs the Gleam service on the files in `folder`.
/// A `limit` replaces the free tier's rate, in requests an hour.
pub fn service<'a>(
    project: &'a Project,
    target: Target,
    folder: &Path,
    port: u16,
    limit: Option<u32>,
) -> Result<Cmd<'a>> {
    let package = gleam::compile(project, SERVICE, target)?.join("service");
    Ok(gleam::main(project, &package, "service", target)?
        .env("FOLDER", folder)
        .env("PORT", port.to_string())
        .env_remove("LIMIT")
        .envs(limit.map(|limit| ("LIMIT", limit.to_string()))))
}

/// One of the example servers, while it runs.
pub struct Running {
    /// "BEAM", "Node" or "C". In lower case, it is the label `server` of its metrics.
    pub name: &'static str,
    pub port: u16,
    pub server: Server,
}

/// Starts the Gleam [`service`] on a free port.
pub fn start_gleam(
    project: &Project,
    target: Target,
    folder: &Path,
    limit: Option<u32>,
) -> Result<Running> {
    // The build comes first, so that the port has little time to be taken by another program.
    gleam::compile(project, SERVICE, target)?;
    let port = free_port()?;
    let server = Server::start(service(project, target, folder, port, limit)?, port)?;
    let name = match target {
        Target::Erlang => "BEAM",
        Target::JavaScript => "Node",
    };
    Ok(Running { name, port, server })
}

/// Starts the C server on a free port.
pub fn start_c(project: &Project, folder: &Path) -> Result<Running> {
    let program = project.sh.cmd(c::program(project, "server", &[C_SERVER])?);
    let (name, port) = ("C", free_port()?);
    let server = Server::start(program.arg(folder).arg(port.to_string()), port)?;
    Ok(Running { name, port, server })
}

/// Starts a BEAM node, a Node cluster and the C server, in that order, on one folder.
/// Only the BEAM node is told the `limit`. The others find it in the file.
pub fn start_all(project: &Project, folder: &Path, limit: u32) -> Result<[Running; 3]> {
    Ok([
        start_gleam(project, Target::Erlang, folder, Some(limit))?,
        start_gleam(project, Target::JavaScript, folder, None)?,
        start_c(project, folder)?,
    ])
}

/// Builds `aarray`, and gives its path.
pub fn command(project: &Project) -> Result<PathBuf> {
    Ok(cargo::debug(project, "aarray")?.join("aarray"))
}

/// Runs `aarray` in `folder`, and gives what it prints. Spaces separate the arguments.
pub fn aarray(project: &Project, folder: &Path, arguments: &str) -> Result<String> {
    let mut aarray = std::process::Command::new(command(project)?);
    aarray.args(arguments.split(' ')).current_dir(folder);
    output(aarray)
}

/// Sends one request with an API key, and gives the response's status code.
fn status(port: u16, key: &str) -> Result<String> {
    let mut stream = TcpStream::connect(("127.0.0.1", port))?;
    write!(
        stream,
        "GET / HTTP/1.1\r\nHost: localhost\r\nX-Api-Key: {key}\r\n\r\n"
    )?;
    let line = BufReader::new(stream)
        .lines()
        .next()
        .context("there was no response")??;
    Ok(line.split(' ').nth(1).unwrap_or_default().to_owned())
}

/// Runs the last part of the demo, in which three servers share one limit, and gives its text.
pub fn story(project: &Project) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let servers = start_all(project, folder.path(), 5)?;
    let visit = |key: &str, requests: usize| {
        let replies = servers
            .iter()
            .cycle()
            .take(requests)
            .map(|Running { name, port, .. }| Ok(format!("{name} {}", status(*port, key)?)))
            .collect::<Result<Vec<_>>>()?;
        anyhow::Ok(format!("{key}: {}\n", replies.join(", ")))
    };
    let run = |arguments| {
        let printed = aarray(project, folder.path(), arguments)?;
        anyhow::Ok(format!("$ aarray {arguments}\n{printed}"))
    };
    Ok([
        "One Gleam service runs on the BEAM and on a Node cluster, beside a C server.\n",
        "All three share one limit, of 5 requests an hour for each key.\n",
        &visit("alice", 8)?,
        &run("set-rate keys.aarray --limit 8 --per 1h --burst 8")?,
        "The 5 tokens that alice has spent stay spent, so she has 3 of the 8 left.\n",
        &visit("alice", 6)?,
        &run("metrics metrics.aarray")?,
    ]
    .concat())
}
