//! Running the two examples that share a limiter and a histogram.

use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use xshell::Cmd;

use crate::build::{
    c,
    gleam::{self, Target},
};
use crate::process::output;
use crate::project::Project;

/// Runs a C program for as long as a Gleam one, and gives what each printed: Gleam's first.
pub fn side_by_side(in_gleam: Cmd<'_>, in_c: &mut Command) -> Result<[String; 2]> {
    let mut child = in_c.stdout(Stdio::piped()).spawn()?;
    let from_gleam = output(in_gleam).inspect_err(|_| drop(child.kill()));
    let ended = child.wait_with_output()?;
    let from_gleam = from_gleam?;
    ensure!(
        ended.status.success(),
        "{in_c:?} ended with {}",
        ended.status
    );
    Ok([from_gleam, String::from_utf8(ended.stdout)?])
}

/// A line for each turn, after the language that took it.
pub fn take_turns(project: &Project) -> Result<String> {
    let (folder, name) = (tempfile::tempdir()?, "serve_requests");
    let prefix = folder.path().join("service");
    let in_gleam = gleam::main_of(project, "examples/gleam", "examples", name, Target::Erlang)?;
    let in_c = c::program(project, name, &["examples/c/serve_requests.c"])?;
    let [from_gleam, from_c] = side_by_side(
        in_gleam.env("FILE", &prefix),
        Command::new(in_c).arg(&prefix),
    )?;
    let turns = from_gleam.lines().zip(from_c.lines());
    Ok(turns
        .map(|(gleam, c)| format!("Gleam {gleam}\nC     {c}\n"))
        .collect())
}
