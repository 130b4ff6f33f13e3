//! A folder to run the command in.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use atomic_array::{AtomicArray, Integer};
use tempfile::TempDir;

pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The file `a`, which starts with `values`.
    pub fn array<T: Integer>(&self, size: usize, values: &[T]) -> AtomicArray<T> {
        let array = AtomicArray::open(self.path("a"), size).unwrap();
        for (index, value) in values.iter().enumerate() {
            array.set(index, *value).unwrap();
        }
        array
    }

    /// The command with these space-separated arguments, and a pipe for each of its streams.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aarray"));
        command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn start(&self, arguments: &str) -> Child {
        self.command(arguments).spawn().unwrap()
    }

    #[track_caller]
    pub fn prints(&self, arguments: &str) -> String {
        let (status, output, errors) = finish(self.start(arguments));
        assert_eq!((status, &*errors), (0, ""));
        output
    }

    /// The status and the output, with `input` on standard input.
    pub fn feed(&self, arguments: &str, input: &[u8]) -> (i32, String) {
        let mut child = self.start(arguments);
        _ = child.stdin.take().unwrap().write_all(input);
        let (status, output, _) = finish(child);
        (status, output)
    }

    /// Runs lines of `ARGUMENTS => OUTPUT`, where `;` ends a line of the output.
    #[track_caller]
    pub fn script(&self, text: &str) {
        for line in text.lines() {
            let (arguments, output) = line.trim().split_once(" =>").unwrap();
            assert_eq!(
                self.prints(arguments).trim_end().replace('\n', ";"),
                output.trim(),
                "{arguments}"
            );
        }
    }

    /// Fails unless the command ends with `status`, says `part`, and changes no file.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, part: &str) {
        let files = || {
            Vec::from_iter(
                fs::read_dir(&self.0)
                    .unwrap()
                    .map(|entry| fs::read(entry.unwrap().path()).unwrap()),
            )
        };
        let (before, ended) = (files(), finish(self.start(arguments)));
        assert!(
            ended.0 == status && ended.1.is_empty() && ended.2.contains(part),
            "{arguments}: {ended:?}"
        );
        assert!(before == files(), "{arguments} changed a file");
    }

    /// One file of each kind, named for it.
    pub fn with_each_kind() -> Self {
        let folder = Self::new();
        folder.script(
            "create a array --size 2 =>
            create l limiter --keys 10 --limit 2 --per 1h =>
            create h histogram =>
            create b bloom --capacity 100 --error-rate 0.0001 =>
            create m metrics --series 10 =>",
        );
        folder
    }

    #[track_caller]
    pub fn fails(&self, arguments: &str, message: &str) {
        let expected = (1, String::new(), format!("aarray: {message}\n"));
        assert_eq!(finish(self.start(arguments)), expected);
    }
}

pub fn finish(child: Child) -> (i32, String, String) {
    let ended = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        ended.status.code().unwrap(),
        text(ended.stdout),
        text(ended.stderr),
    )
}

pub fn lines_of(child: &mut Child) -> impl Iterator<Item = String> + use<> {
    BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
}

/// Fails unless `text` has these lines in this order, however they are spaced.
#[track_caller]
pub fn has_lines(text: &str, lines: &[&str]) {
    let mut actual = text.lines();
    for line in lines {
        let is_found = actual.any(|actual| actual.split_whitespace().eq(line.split(' ')));
        assert!(is_found, "no `{line}` in\n{text}");
    }
}
