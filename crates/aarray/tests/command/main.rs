//! The command, run as a user runs it.

mod durations;
#[cfg(target_os = "linux")]
mod host;
mod pipes;
mod registries;
mod reporting;
mod steering;
mod support;

use std::{fs, thread};

use atomic_array::{AtomicArray, Bloom, Histogram, Limiter, Rate};
use support::{Folder, finish, has_lines, lines_of};

#[test]
fn show_gives_the_facts_and_exact_values_in_each_form() {
    let folder = Folder::new();
    let array = folder.array(3, &[i64::MIN, (1 << 53) - 1, 1 << 53]);
    array.wait_async(2, 1 << 53, None, drop).unwrap();
    let before = fs::read(folder.path("a")).unwrap();
    let facts = [
        "size 3",
        "signedness signed",
        "format version 1",
        "waiters 1",
    ];
    let cells = ["0 -9223372036854775808", "2 9007199254740992 1 waiting"];
    has_lines(&folder.prints("show a"), &[&facts[..], &cells].concat());
    assert_eq!(
        folder.prints("show a --json"),
        concat!(
            r#"{"size":3,"signedness":"signed","format_version":1,"waiters":1,"#,
            r#""waited_on":[{"cell":2,"waiters":1}],"structure":null,"start":0,"#,
            r#""cells":["-9223372036854775808",9007199254740991,"9007199254740992"]}"#,
            "\n"
        )
    );
    assert!(before == fs::read(folder.path("a")).unwrap());
    assert_eq!(array.notify_all(2), Ok(1));
}

#[test]
fn a_dead_waiter_is_not_shown() {
    let folder = Folder::new();
    drop(folder.array(1, &[0_u64]));
    let mut bytes = fs::read(folder.path("a")).unwrap();
    let slot = [7_u64 << 32, 1].map(u64::to_ne_bytes);
    bytes[4160..4176].copy_from_slice(slot.as_flattened());
    fs::write(folder.path("a"), bytes).unwrap();
    has_lines(&folder.prints("show a"), &["waiters 0"]);
}

#[test]
fn a_range_picks_cells() {
    let folder = Folder::new();
    folder.array(3, &[5, 6, u64::MAX]);
    for (range, rows) in [
        ("1", "1,6\n"),
        ("..1", "0,5\n"),
        ("0..=1", "0,5\n1,6\n"),
        ("2..", "2,18446744073709551615\n"),
        ("1..1", ""),
    ] {
        assert_eq!(
            folder.prints(&format!("show a --csv --range {range}")),
            format!("cell,value\n{rows}")
        );
    }
    assert!(
        folder
            .prints("show a --json -r 1..2")
            .ends_with("\"start\":1,\"cells\":[6]}\n")
    );
    for range in ["3", "0..4", "3..", "4294967296", "..=18446744073709551615"] {
        let message = "the range is out of bounds: the cells are 0..3";
        for verb in ["show", "watch"] {
            folder.refuses(&format!("{verb} a --range {range}"), 2, message);
        }
    }
    for misuse in [
        "show a -r 2..1",
        "show a -r x",
        "show a --json --csv",
        "watch a -i 0",
        "watch a -i NaN",
    ] {
        assert_eq!(finish(folder.start(misuse)).0, 2, "{misuse}");
    }
}

#[test]
fn each_bad_file_has_its_own_message() {
    let folder = Folder::new();
    drop(folder.array(1, &[0_u64]));
    let good = fs::read(folder.path("a")).unwrap();
    let with = |at: usize, byte| [&good[..at], &[byte], &good[at + 1..]].concat();
    let refused = |name: &str, message: &str| {
        for command in [
            format!("show {name}"),
            format!("watch {name}"),
            format!("copy {name} b"),
        ] {
            folder.fails(&command, &format!("{name}: {message}"));
        }
        assert!(!folder.path("b").exists());
    };
    for (bytes, message) in [
        (vec![], "the file is empty"),
        (good[..5000].to_vec(), "the file is truncated"),
        (b"name,count\n".to_vec(), "the file is not an array file"),
        (with(16, 9), "the file's header is damaged"),
        (
            with(8, 2),
            "the file has format version 2, which needs a newer release",
        ),
    ] {
        fs::write(folder.path("bad"), bytes).unwrap();
        refused("bad", message);
    }
    refused("absent", "the file does not exist");
    refused("absent/a", "the file's folder does not exist");
    refused(".", "the path is a directory");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let folder = Folder::new();
    folder.array::<u64>(100_000, &[]);
    for command in ["show a", "watch a --interval 1000"] {
        let mut child = folder.start(command);
        lines_of(&mut child).next().unwrap();
        // Elsewhere only a write notices, and nothing changes here.
        if cfg!(target_os = "linux") || command == "show a" {
            assert_eq!(finish(child), (0, String::new(), String::new()));
        } else {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
    }
}

#[test]
fn watch_reports_only_changes_with_their_rates() {
    let folder = Folder::new();
    let array = folder.array(3, &[1, u64::MAX, 7]);
    assert_eq!(
        folder.prints("watch a --json --interval 0.001 --count 2"),
        ""
    );
    let mut child = folder.start("watch a --csv --interval 0.05 --range 1..");
    let mut lines = lines_of(&mut child);
    assert_eq!(
        lines.next().unwrap(),
        "seconds,cell,value,change,per_second"
    );
    array.add(0, 1).unwrap();
    for (cell, amount, expected) in [(1, 3, ["1", "2", "3"]), (2, u64::MAX, ["2", "6", "-1"])] {
        array.add(cell, amount).unwrap();
        let line = lines.next().unwrap();
        let fields: Vec<_> = line.split(',').collect();
        assert_eq!(fields[1..4], expected);
        let [seconds, change, rate] = [0, 3, 4].map(|field| fields[field].parse::<f64>().unwrap());
        assert!(
            (0.049..seconds + 0.002).contains(&(change / rate)),
            "{line}"
        );
    }
    drop(array);
    fs::remove_file(folder.path("a")).unwrap();
    assert_eq!(
        finish(child),
        (
            1,
            String::new(),
            "aarray: a: the file does not exist\n".into()
        )
    );
}

#[test]
fn watch_finds_a_change_among_more_cells_than_it_keeps_in_memory() {
    let folder = Folder::new();
    let array = folder.array(2_200_000, &[5_u64]);
    let mut child = folder.start("watch a --interval 0.001");
    let mut lines = lines_of(&mut child);
    lines.next().unwrap();
    array.add(2_199_999, 4).unwrap();
    let line = lines.next().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(
        line.split_whitespace()
            .skip(1)
            .take(3)
            .eq(["2199999", "4", "+4"]),
        "{line}"
    );
}

#[test]
fn a_copy_beside_a_writer_is_whole_and_has_no_waiters() {
    let folder = Folder::new();
    let array = folder.array::<i64>(140_000, &[]);
    array.fill(-1);
    array.wait_async(0, -1, None, drop).unwrap();
    thread::scope(|scope| {
        let copier = scope.spawn(|| folder.prints("copy a b"));
        while !copier.is_finished() {
            array.fill(1);
            array.fill(-1);
        }
    });
    let copy = AtomicArray::<i64>::open(folder.path("b"), 140_000).unwrap();
    assert!(copy.values().all(|value| value.abs() == 1));
    let bytes = fs::read(folder.path("b")).unwrap();
    let (control, slots) = (&bytes[128..4096], &bytes[4096 + 140_000 * 8..]);
    assert!(control.iter().chain(slots).all(|&byte| byte == 0));
    assert_eq!(array.notify_all(0), Ok(1));
}

#[test]
fn a_copy_replaces_only_when_forced_and_never_its_source() {
    let folder = Folder::new();
    folder.array(1, &[7_u64]);
    fs::write(folder.path("b"), "precious").unwrap();
    folder.fails("copy a b", "b: the file exists; --force replaces it");
    assert_eq!(fs::read(folder.path("b")).unwrap(), b"precious");
    folder.fails("copy --force a ./a", "./a: it is the file being copied");
    folder.fails("copy --force a .", ".: the path is a directory");
    folder.fails(
        "copy a absent/b",
        "absent/b: the file's folder does not exist",
    );
    folder.prints("copy --force a b");
    assert_eq!(folder.prints("show b --csv"), "cell,value\n0,7\n");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn a_histogram_is_shown_as_percentiles_and_bars() {
    let folder = Folder::new();
    let array = folder.array::<u64>(Histogram::size_for(2).unwrap(), &[]);
    let histogram = Histogram::lay_over(&array, 2).unwrap();
    has_lines(&folder.prints("show a"), &["kind histogram", "count 0"]);
    (1..=100).for_each(|value| histogram.record(value).unwrap());
    let [median, top] =
        [("p50 50", 20), ("64 37", 40)].map(|(row, bar)| format!("{row} {}", "#".repeat(bar)));
    let text = folder.prints("show a");
    has_lines(
        &text,
        &[
            "count 100",
            "minimum 1",
            "mean 50.5",
            "maximum 100",
            &median,
            &top,
        ],
    );
    assert!(!text.contains("cell") && folder.prints("show a -r 0").contains("cell"));
    let json = folder.prints("show a --json");
    assert!(
        json.contains(r#""percentiles":[{"percent":50,"value":50},"#),
        "{json:.500}"
    );

    array.fetch_xor(1, 1).unwrap();
    let (status, cells, errors) = finish(folder.start("show a -r 0"));
    assert_eq!(
        (status, &*errors),
        (1, "aarray: a: the structure's header is damaged\n")
    );
    has_lines(&cells, &["cell value"]);
}

#[test]
fn a_limiter_is_shown_with_its_active_keys() {
    let folder = Folder::new();
    let rate = Rate {
        limit: 1,
        per_milliseconds: 3_600_000,
        burst: 5,
    };
    let array = folder.array::<u64>(Limiter::size_for(100, rate).unwrap(), &[]);
    let limiter = Limiter::lay_over(&array, 100, rate).unwrap();
    _ = limiter.take("alice", 1);
    has_lines(
        &folder.prints("show a"),
        &["kind limiter", "burst 5", "active keys 1"],
    );
    assert!(
        folder
            .prints("show a --json")
            .contains(r#""room_for_keys":100,"active_keys":1}"#)
    );
}

#[test]
fn a_bloom_filter_is_shown_with_how_full_it_is() {
    let folder = Folder::new();
    let array = folder.array::<u64>(Bloom::size_for(1000, 0.0001).unwrap(), &[]);
    Bloom::lay_over(&array, 1000, 0.0001)
        .unwrap()
        .insert("alice");
    let lines = [
        "kind bloom",
        "error rate 0.010%",
        "estimated keys 1",
        "bits set 8",
    ];
    has_lines(&folder.prints("show a"), &lines);
    assert!(
        folder
            .prints("show a --json")
            .contains(r#""bits_set":8,"full":0.000"#)
    );
}
