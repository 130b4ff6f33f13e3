//! Starting and stopping servers on the loopback address.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};

/// A running server. Dropping it kills the server, and waits until its workers have ended.
pub struct Server(Child);

impl Server {
    /// Starts the server, and waits until it listens on `port`.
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

    /// The process ids of the server's living children. It is empty on a system without `/proc`.
    pub fn workers(&self) -> Vec<u32> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        entries
            .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
            .filter(|&id| parent_of_living(id) == Some(self.0.id()))
            .collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let workers = self.workers();
        _ = self.0.kill();
        _ = self.0.wait();
        // The workers hold the port and the files until they notice that their parent is gone.
        let has_ended = |&id: &u32| parent_of_living(id).is_none();
        _ = eventually(|| Ok(workers.iter().all(has_ended).then_some(())));
    }
}

/// The parent of a process, or `None` if all the threads of that process have ended.
fn parent_of_living(id: u32) -> Option<u32> {
    let status = fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let field = |name| {
        let value = status.lines().find_map(|line| line.strip_prefix(name));
        value.map(str::trim)
    };
    if field("State:")?.starts_with('Z') && field("Threads:")? == "1" {
        return None;
    }
    field("PPid:")?.parse().ok()
}

/// A port on which nothing listens at the moment.
pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.port())
}

/// Repeats `attempt` until it gives an answer. It fails after two minutes, which is long
/// enough that only a hang, and never a slow machine, gets there.
pub fn eventually<T>(mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let started = Instant::now();
    while started.elapsed() < Duration::from_secs(120) {
        if let Some(answer) = attempt()? {
            return Ok(answer);
        }
        sleep(Duration::from_millis(20));
    }
    bail!("the awaited condition did not hold within two minutes")
}
