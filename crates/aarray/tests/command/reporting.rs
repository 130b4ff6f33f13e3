//! `show`, `watch` and `metrics` on structures.

use atomic_array::metrics::Registry;

use crate::support::{Folder, finish, has_lines, lines_of};

const HOSTILE: &str = "a,\"b\"\x1b[2J\r\u{9b}\u{202e}";

fn with_series() -> (Folder, Registry) {
    let folder = Folder::with_each_kind();
    let registry = Registry::open_file(folder.path("m"), 10).unwrap();
    let hits = registry.counter("hits_total", HOSTILE, &["path"]).unwrap();
    hits.increment(&[HOSTILE], u64::MAX).unwrap();
    let waits = registry
        .distribution("wait_seconds", "Waits.", &[], &[100], 3)
        .unwrap();
    waits.observe(&[], 1500).unwrap();
    (folder, registry)
}

#[test]
fn a_registry_is_shown_as_its_series_with_text_escaped() {
    let (folder, _) = with_series();
    let series = r#"hits_total{path="a,\"b\"\u001b[2J\u000d\u009b\u202e"}"#;
    let line = format!("18446744073709551615 {series}");
    has_lines(
        &folder.prints("show m"),
        &[
            "kind metrics",
            "series 2",
            &line,
            "1 wait_seconds_count",
            "1.5 wait_seconds_sum",
        ],
    );
    let row = format!("\"{}\",18446744073709551615", series.replace('"', "\"\""));
    has_lines(
        &folder.prints("show m --csv"),
        &["name,value", "kind,metrics", &row, "wait_seconds_sum,1.5"],
    );
    for json in [
        folder.prints("show m --json"),
        folder.prints("metrics m --json"),
    ] {
        assert!(json.contains(r#"{"labels":{"path":"a,\"b\"\u001b[2J\u000d\u009b\u202e"},"value":"18446744073709551615"}"#));
        assert!(
            json.contains(r#""count":1,"sum":1.5,"buckets":[{"le":0.1,"count":0}]"#),
            "{json}"
        );
        assert!(json.is_ascii() && !json.trim_end().contains(char::is_control));
    }
}

#[test]
fn csv_has_a_structures_own_terms_and_a_range_has_its_cells() {
    let folder = Folder::with_each_kind();
    folder.prints("record h 7");
    has_lines(
        &folder.prints("show h --csv"),
        &["name,value", "count,1", "p99.9,7"],
    );
    has_lines(
        &folder.prints("show l --csv"),
        &["kind,limiter", "active_keys,0"],
    );
    has_lines(
        &folder.prints("show h --csv --range .."),
        &["cell,value", "15,1"],
    );
    assert!(
        folder
            .prints("watch h --csv -r .. -c 0")
            .starts_with("seconds,cell,")
    );
}

/// The first row that differs from `idle` after `verb` has run, less its time.
fn watched(folder: &Folder, file: &str, header: &str, verb: &str, idle: &str) -> Vec<String> {
    let mut child = folder.start(&format!("watch {file} --csv --interval 20ms"));
    let mut lines = lines_of(&mut child);
    assert_eq!(lines.next().unwrap(), header);
    folder.prints(verb);
    let row = lines.find(|line| !line.ends_with(idle)).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    row.split(',').skip(1).map(String::from).collect()
}

#[test]
fn watch_speaks_of_each_structure_in_its_own_terms() {
    let (folder, _) = with_series();
    folder.prints("record h 90000 90000 90000");
    let header = "seconds,count,per_second,p50,p90,p99,p99.9,maximum";
    let row = watched(&folder, "h", header, "record h 7 7", ",0,0,,,,,");
    assert_eq!((&*row[0], &row[2..].join(",")[..]), ("2", "7,7,7,7,7"));

    let header = "seconds,active_keys,change,room_for_keys,limit,per_milliseconds,burst";
    let row = watched(&folder, "l", header, "take l alice", ",0,0,10,2,3600000,2");
    assert_eq!(row.join(","), "1,1,10,2,3600000,2");

    let header = "seconds,estimated_keys,change,per_second,full";
    assert_eq!(
        watched(&folder, "b", header, "insert b alice", ",0,0,0,0")[1..2],
        ["1"]
    );

    let header = "seconds,value,change,per_second,series";
    let row = watched(
        &folder,
        "m",
        header,
        "update m jobs --set 4 --declare Jobs.",
        "never",
    );
    assert!(row[..2] == ["4", "4"] && row[2].parse::<f64>().unwrap() > 0.0 && row[3] == "jobs");

    assert!(
        folder
            .prints("watch h -i 1ms -c 1 --json")
            .starts_with(r#"{"count":0,"per_second":0,"p50":null,"#)
    );
    has_lines(
        &folder.prints("watch l -i 1ms -c 0"),
        &["seconds active keys change room for keys limit per milliseconds burst"],
    );
}

#[test]
fn watch_outlasts_one_poll_of_a_registry_whose_header_is_being_rewritten() {
    let (folder, _) = with_series();
    let header = "seconds,value,change,per_second,series";
    for (polls, status) in [(1, 0), (2, 1)] {
        let mut child = folder.start(&format!("watch m --csv --interval 1s --count {polls}"));
        let mut lines = lines_of(&mut child);
        assert_eq!(lines.next().unwrap(), header);
        // Cell 1 is the header's checksum, which is zero while the header is unfinished.
        let cells = atomic_array::AtomicArray::<u64>::open_existing(folder.path("m")).unwrap();
        let seal = cells.exchange(1, 0).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status));
        cells.set(1, seal).unwrap();
    }
}

#[test]
fn metrics_joins_a_registrys_text_and_the_others_gauges() {
    let (folder, registry) = with_series();
    assert_eq!(folder.prints("metrics m m"), registry.to_prometheus());
    folder.script("copy l other =>\ntake l alice => granted, 1 remaining\nrecord h 7 =>\ninsert b alice =>\ncopy m twin =>");
    let text = folder.prints("metrics l m h b other");
    has_lines(
        &text,
        &[
            r#"atomic_array_bloom_estimated_keys{file="b"} 1"#,
            r#"atomic_array_limiter_active_keys{file="l"} 1"#,
            r#"atomic_array_limiter_active_keys{file="other"} 0"#,
            r#"atomic_array_limiter_period_seconds{file="l"} 3600"#,
            r#"atomic_array_recorded_percentile{file="h",percent="99.9"} 7"#,
            "wait_seconds_count 1",
        ],
    );
    assert_eq!(
        text.matches("# TYPE atomic_array_limiter_active_keys gauge")
            .count(),
        1
    );
    folder.refuses(
        "metrics m twin",
        1,
        "an earlier file exports the name \"hits_total\" too",
    );
    folder.refuses("metrics m absent", 1, "does not exist");
}

#[test]
fn a_copy_of_a_registry_beside_new_series_can_be_restored() {
    let folder = Folder::new();
    let open = |name| {
        let registry = Registry::open_file(folder.path(name), 20_000).unwrap();
        (
            registry.counter("hits_total", "Hits.", &["n"]).unwrap(),
            registry,
        )
    };
    let (hits, _) = open("m");
    let copier = folder.start("copy m backup");
    (0..50_000).for_each(|number| hits.increment(&[&number.to_string()], 1).unwrap());
    assert_eq!(finish(copier).0, 0);
    let (hits, restored) = open("backup");
    (0..50_000).for_each(|number| hits.increment(&[&number.to_string()], 10).unwrap());
    let text = restored.to_prometheus();
    assert_eq!(
        text.lines()
            .filter(|line| line.ends_with(" 10") || line.ends_with(" 11"))
            .count(),
        50_000
    );
    assert_eq!(text.lines().count(), 50_002);
}
