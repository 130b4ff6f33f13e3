//! A folder to run the command in.

use std::io::{BufRead, BufReader};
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

    pub fn start(&self, arguments: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_aarray"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    #[track_caller]
    pub fn prints(&self, arguments: &str) -> String {
        let (status, output, errors) = finish(self.start(arguments));
        assert_eq!((status, &*errors), (0, ""));
        output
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
