//! The status of a command whose reader leaves early.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::{Child, Stdio};

use atomic_array::{Bloom, Histogram};

use crate::support::{Folder, finish};

/// Enough keys that printing them overflows the command's buffer several times.
const KEYS: usize = 40_000;

/// Starts the command with an output that nobody reads.
fn start_unread(folder: &Folder, arguments: &str, input: impl Into<Stdio>) -> Child {
    let (_, output) = io::pipe().unwrap();
    let mut command = folder.command(arguments);
    command.stdin(input).stdout(output).spawn().unwrap()
}

#[test]
fn keys_from_a_file_are_all_processed_although_nobody_reads() {
    let folder = Folder::new();
    let bloom = Bloom::open_file(folder.path("b"), KEYS as u64, 1e-6).unwrap();
    let keys: String = (0..KEYS).map(|number| format!("key{number}\n")).collect();
    let status = |arguments, keys: &str| {
        fs::write(folder.path("keys"), keys).unwrap();
        let input = File::open(folder.path("keys")).unwrap();
        finish(start_unread(&folder, arguments, input)).0
    };
    assert_eq!(status("insert b --new", &keys), 0);
    assert!(keys.lines().all(|key| bloom.contains(key)));
    assert_eq!(status("contains b", &keys), 0);
    assert_eq!(status("contains b", &format!("absent\n{keys}")), 3);
    assert_eq!(status("contains b --json", &format!("{keys}absent\n")), 3);
}

#[test]
fn endless_keys_stop_at_a_closed_pipe_but_never_with_success() {
    let folder = Folder::with_each_kind();
    for (arguments, first_key, status, message) in [
        ("insert b --new", "known", 1, "were not processed"),
        ("contains b", "known", 1, "were not processed"),
        ("contains b", "absent", 3, ""),
    ] {
        let mut child = start_unread(&folder, arguments, Stdio::piped());
        let mut input = child.stdin.take().unwrap();
        writeln!(input, "{first_key}").unwrap();
        while input.write_all(b"known\n").is_ok() {}
        let ended = finish(child);
        assert!(
            ended.0 == status && ended.2.contains(message),
            "{arguments}: {ended:?}"
        );
    }
}

#[test]
fn a_closed_pipe_hides_neither_a_no_nor_a_damaged_file() {
    let folder = Folder::with_each_kind();
    let status = |arguments| finish(start_unread(&folder, arguments, Stdio::null())).0;
    assert_eq!(status("peek l alice --cost 3"), 3);
    assert_eq!(status("wait a 0 0 --timeout 1ms"), 3);
    assert_eq!(status("contains b absent --json"), 3);

    let histogram = Histogram::open_file(folder.path("h"), 2).unwrap();
    histogram.array().fetch_xor(1, 1).unwrap();
    assert_eq!(status("show h"), 1);
}
