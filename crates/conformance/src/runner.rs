//! Starting a runner and talking to it.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use crate::dialect::Dialect;

/// A hang is reported after this long. It is no limit on speed.
const PATIENCE: Duration = Duration::from_secs(180);

/// How to start one adapter's runner.
#[derive(Clone)]
pub struct Runner {
    /// Shown in failures.
    pub name: String,
    /// Which steps the runner takes, and in what form.
    pub dialect: Dialect,
    /// The program and its arguments.
    pub command: Vec<OsString>,
    /// Added to the environment.
    pub environment: Vec<(OsString, OsString)>,
    /// Whether long repetitions are cut to a tenth.
    pub is_slow: bool,
    /// The byte order of its platform, and so of its files.
    pub is_big_endian: bool,
}

impl Runner {
    /// The same runner, for a sanitizer or an emulator: long repetitions are cut to a tenth.
    pub fn slow(mut self) -> Self {
        self.is_slow = true;
        self
    }

    /// The same runner, started by `wrapper`.
    pub fn under(&self, wrapper: &[&str]) -> Self {
        let command = wrapper
            .iter()
            .map(OsString::from)
            .chain(self.command.clone())
            .collect();
        Self {
            command,
            ..self.clone()
        }
    }

    /// The same runner, after the shell has run `setup`, such as a `ulimit`.
    pub fn after(&self, setup: &str) -> Self {
        self.under(&["sh", "-c", &format!("{setup} && exec \"$@\""), "sh"])
    }

    /// Starts the runner with no folder for files.
    pub fn start(&self) -> Result<Conversation> {
        self.start_in(Path::new(""))
    }

    /// Starts the runner. The steps `open` and `to_file` name files in `folder` by number.
    pub fn start_in(&self, folder: &Path) -> Result<Conversation> {
        self.spawn(folder, Duration::ZERO)
    }

    /// Starts the runner for a long script that is sent at once. Its replies are read in
    /// batches, since waking a thread for each costs more than the step does.
    pub fn start_for_script(&self, folder: &Path) -> Result<Conversation> {
        self.spawn(folder, Duration::from_millis(3))
    }

    fn spawn(&self, folder: &Path, pause: Duration) -> Result<Conversation> {
        let mut child = Command::new(&self.command[0])
            .args(&self.command[1..])
            .envs(self.environment.clone())
            .env("AARRAY_FOLDER", folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot start the {} runner", self.name))?;
        let (mut input, output) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .context("no pipes")?;
        let ((steps, unsent), (printed, replies)) = (mpsc::channel::<String>(), mpsc::channel());
        thread::spawn(move || {
            unsent
                .iter()
                .try_for_each(|text| input.write_all(text.as_bytes()))
        });
        thread::spawn(move || {
            BufReader::with_capacity(1 << 16, Pausing { output, pause })
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| printed.send(line))
        });
        Ok(Conversation {
            name: self.name.clone(),
            child,
            steps: Some(steps),
            replies,
        })
    }
}

/// Pauses before each read.
struct Pausing {
    output: ChildStdout,
    pause: Duration,
}

impl Read for Pausing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        thread::sleep(self.pause);
        self.output.read(buffer)
    }
}

/// A running runner. Dropping it kills the process.
pub struct Conversation {
    name: String,
    child: Child,
    steps: Option<Sender<String>>,
    replies: Receiver<String>,
}

impl Conversation {
    /// The runner's process id.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends lines without waiting. A dead runner shows when its reply is read.
    pub fn send(&self, lines: &str) {
        _ = self
            .steps
            .as_ref()
            .map(|steps| steps.send(format!("{lines}\n")));
    }

    /// The next reply.
    pub fn reply(&self) -> Result<String> {
        match self.replies.recv_timeout(PATIENCE) {
            Ok(line) => Ok(line),
            Err(RecvTimeoutError::Timeout) => bail!("{} hangs", self.name),
            Err(RecvTimeoutError::Disconnected) => bail!("{} ended without a reply", self.name),
        }
    }

    /// Sends a step and gives its reply.
    pub fn ask(&self, step: &str) -> Result<String> {
        self.send(step);
        self.reply().with_context(|| format!("step `{step}`"))
    }

    /// Fails unless the next reply is `expected`.
    pub fn expect_reply(&self, expected: &str) -> Result<()> {
        let actual = self.reply()?;
        ensure!(
            actual == expected,
            "{}: expected `{expected}`, actual `{actual}`",
            self.name
        );
        Ok(())
    }

    /// Sends a step and fails unless its reply is `expected`.
    pub fn expect(&self, step: &str, expected: &str) -> Result<()> {
        self.send(step);
        self.expect_reply(expected)
            .with_context(|| format!("step `{step}`"))
    }

    /// Kills the runner with SIGKILL and gives the replies that it had printed.
    pub fn kill(mut self) -> Result<Vec<String>> {
        self.child.kill()?;
        self.child.wait()?;
        Ok(self.replies.iter().collect())
    }

    /// Closes the runner's input and fails unless it then ends well, with nothing more to say.
    pub fn finish(mut self) -> Result<()> {
        self.steps = None;
        match self.replies.recv_timeout(PATIENCE) {
            Ok(line) => bail!("{} printed an extra line: {line}", self.name),
            Err(RecvTimeoutError::Timeout) => bail!("{} does not exit", self.name),
            Err(RecvTimeoutError::Disconnected) => {}
        }
        let status = self.child.wait()?;
        ensure!(status.success(), "{} ended with {status}", self.name);
        Ok(())
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// The numbers of an `ok` reply.
pub fn numbers(reply: &str) -> Result<Vec<i128>> {
    let rest = reply
        .strip_prefix("ok")
        .with_context(|| format!("expected ok, actual `{reply}`"))?;
    Ok(rest
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?)
}
