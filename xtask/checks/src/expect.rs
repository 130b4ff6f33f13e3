//! What a check may expect of a command.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use xshell::Cmd;
use xtask::process::{output, perform};

pub fn prints(command: Cmd<'_>, expected: &str) -> Result<()> {
    let printed = output(command)?;
    ensure!(
        printed.trim_end() == expected.trim_end(),
        "it printed {printed}"
    );
    Ok(())
}

/// The command must fail and print `text`. Gives its output and its errors together.
pub fn fails_with(command: Cmd<'_>, text: &str) -> Result<String> {
    let command = command.ignore_status();
    let ended = command.output()?;
    let said = String::from_utf8_lossy(&[ended.stdout, ended.stderr].concat()).into_owned();
    match (ended.status.success(), said.contains(text)) {
        (false, true) => Ok(said),
        _ => bail!(
            "it did not fail with `{text}`, but ended with {}\n{said}",
            ended.status
        ),
    }
}

/// A byte-counting example prints its engine, its time, and how often each byte is in `file`.
pub fn counts(command: Cmd<'_>, engine: &str, file: &Path) -> Result<()> {
    let mut expected = [0_u64; 256];
    for byte in std::fs::read(file)? {
        expected[usize::from(byte)] += 1;
    }
    let printed = output(command.env("FILE", file))?;
    let mut words = printed.split_whitespace();
    let is_right =
        words.next() == Some(engine) && words.skip(1).eq(expected.map(|count| count.to_string()));
    ensure!(is_right, "it printed {printed}");
    Ok(())
}

/// Runs a program that prints a line for each test that passes, as libtest, EUnit or
/// `ok NAME` does, and gives how many did. Lines that start with `#` are shown.
pub fn suite(name: &str, command: Cmd<'_>) -> Result<usize> {
    let printed = perform(name, command)?;
    for note in printed.lines().filter_map(|line| line.strip_prefix('#')) {
        println!("note {name}:{note}");
    }
    let is_pass =
        |line: &&str| line.starts_with("ok ") || line.contains("...") && line.ends_with("ok");
    let passed = printed.lines().filter(is_pass).count();
    ensure!(passed > 0, "it ran no test\n{printed}");
    Ok(passed)
}
