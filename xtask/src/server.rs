//! Servers on loopback.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

/// A program that is killed when this is dropped.
pub struct Server(Child);

impl Server {
    /// Starts it, and waits until it listens on `port`.
    pub fn start(command: impl Into<Command>, port: u16) -> Result<Self> {
        let mut command = command.into();
        let child = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn();
        let mut server = Self(child.with_context(|| format!("cannot run {command:?}"))?);
        eventually(|| match server.0.try_wait()? {
            Some(status) => bail!("{command:?} ended with {status}"),
            None => Ok(TcpStream::connect(("127.0.0.1", port)).ok().map(drop)),
        })?;
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.port())
}

/// Tries until there is an answer. Two minutes mean a hang, and are no limit on speed.
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let started = Instant::now();
    while started.elapsed() < Duration::from_secs(120) {
        if let Some(answer) = attempt()? {
            return Ok(answer);
        }
        sleep(Duration::from_millis(20));
    }
    bail!("it never happened")
}
