//! The Gleam service and the C server of examples/, and the command that steers them.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::build::gleam::{self, Target};
use crate::build::{c, cargo};
use crate::process::output;
use crate::project::Project;
use crate::server::{Server, free_port};

pub const SERVICE: &str = "examples/service";

/// A `limit` replaces the rate in the folder's file.
pub fn in_gleam(project: &Project, folder: &Path, port: u16, limit: Option<u32>) -> Result<Server> {
    let package = gleam::compile(project, SERVICE, Target::Erlang)?.join("service");
    let service = gleam::main(project, &package, "service", Target::Erlang)?;
    let service = service
        .env("FOLDER", folder)
        .env("PORT", port.to_string())
        .env_remove("LIMIT");
    Server::start(
        service.envs(limit.map(|limit| ("LIMIT", limit.to_string()))),
        port,
    )
}

pub fn in_c(project: &Project, folder: &Path, port: u16) -> Result<Server> {
    let server = project
        .sh
        .cmd(c::program(project, "server", &["examples/c/server.c"])?);
    Server::start(server.arg(folder).arg(port.to_string()), port)
}

pub fn command(project: &Project) -> Result<PathBuf> {
    Ok(cargo::debug(project, "aarray")?.join("aarray"))
}

/// What `aarray` prints in `folder`.
pub fn aarray(project: &Project, folder: &Path, arguments: &str) -> Result<String> {
    let mut aarray = std::process::Command::new(command(project)?);
    aarray.args(arguments.split(' ')).current_dir(folder);
    output(aarray)
}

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

/// The end of the demo.
pub fn story(project: &Project) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let first = free_port()?;
    let _service = in_gleam(project, folder.path(), first, Some(5))?;
    let second = free_port()?;
    let _server = in_c(project, folder.path(), second)?;
    let visit = |key: &str, times: usize| {
        let turns = [("Gleam", first), ("C", second)]
            .into_iter()
            .cycle()
            .take(times);
        let replies = turns.map(|(name, port)| Ok(format!("{name} {}", status(port, key)?)));
        anyhow::Ok(format!(
            "{key}: {}\n",
            replies.collect::<Result<Vec<_>>>()?.join(", ")
        ))
    };
    let run = |arguments| {
        anyhow::Ok(format!(
            "$ aarray {arguments}\n{}",
            aarray(project, folder.path(), arguments)?
        ))
    };
    Ok([
        "A Gleam service and a C server share one limit, of 5 requests an hour for each key.\n"
            .to_owned(),
        visit("alice", 7)?,
        run("metrics metrics.aarray")?,
        run("set-rate keys.aarray --limit 2 --per 1h --burst 2")?,
        visit("bob", 4)?,
    ]
    .concat())
}
