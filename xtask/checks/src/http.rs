//! Requests to a server on loopback, from a real client.

use std::process::Command;

use anyhow::Result;
use xtask::process::output;
use xtask::project::Project;
use xtask::provision::debian;

/// A `curl` command that prints no progress and uses no proxy.
pub fn curl(project: &Project) -> Result<Command> {
    let mut curl = Command::new(debian::tool(project, "curl", "usr/bin/curl")?);
    curl.args(["--silent", "--noproxy", "*"]);
    Ok(curl)
}

/// Gives the body of the response to a GET request.
pub fn get(project: &Project, port: u16, path: &str) -> Result<String> {
    let mut curl = curl(project)?;
    curl.arg(format!("http://127.0.0.1:{port}{path}"));
    output(curl)
}
