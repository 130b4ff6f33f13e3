//! The verbs that change a registry of metrics.

use atomic_array::metrics::Registry;

use crate::support::{Folder, finish, has_lines, lines_of};

#[test]
fn a_series_is_updated_by_its_labels_in_any_order() {
    Folder::with_each_kind().script(
        r#"update m hits_total path=/?a=b user=al --increment 2 --declare Hits. => 2
        update m hits_total user=al path=/?a=b --increment 1 => 3
        update m jobs --set -5 --declare Jobs. => -5
        update m jobs --add 7 --declare Jobs. => 2
        update m jobs --set-max 1 --json => {"value":2}
        update m wait_seconds --observe 50 --bounds 100,500 --decimals 3 --declare Waits. => 1
        update m wait_seconds --observe 501 => 2"#,
    );
}

#[test]
fn a_family_with_decimals_takes_and_prints_fractions() {
    let folder = Folder::with_each_kind();
    folder.script(
        r#"update m load --set 0.75 --decimals 2 --declare Load. => 0.75
        update m load --add -1 => -0.25
        update m load --add -.050 --json => {"value":-0.3}
        update m load --set-max 7.5e-1 => 0.75
        update m cpu_total --increment 0.1 --decimals 6 --declare Time. => 0.1
        update m cpu_total --increment 0.2 --decimals 6 --declare Time. => 0.3
        update m most_total --increment 18.446744073709551615 --decimals 18 --declare Most. => 18.446744073709551615"#,
    );
    has_lines(&folder.prints("metrics m"), &["cpu_total 0.3", "load 0.75"]);
    has_lines(&folder.prints("show m"), &["0.3 cpu_total", "0.75 load"]);
    has_lines(&folder.prints("show m --csv"), &["load,0.75"]);
    assert!(folder.prints("show m --json").contains(r#""value":0.75"#));

    let registry = Registry::open_file(folder.path("m"), 10).unwrap();
    let load = registry.decimal_gauge("load", "Load.", &[], 2).unwrap();
    assert_eq!(load.value(&[]), Ok(75));
}

#[test]
fn a_number_that_does_not_fit_its_family_is_refused_and_never_rounded() {
    let folder = Folder::with_each_kind();
    folder.prints("update m load --set 0 --decimals 2 --declare Load.");
    for (arguments, part) in [
        ("load --set 0.755", "--set takes a multiple of 0.01"),
        ("load --add 1e17", "to 92233720368547758.07"),
        ("load --set 1e-999999999", "a multiple of 0.01"),
        ("load --set 1e999999999", "a multiple of 0.01"),
        ("load --set 0,75", "a number is written as"),
        ("load --set .-5", "a number is written as"),
        ("load --set NaN", "a number is written as"),
        (
            "load --set 1 --decimals 3 --declare Load.",
            "decimals \"2\"",
        ),
        ("load --set 1 --decimals 2", "--declare"),
        ("new --set 0.5 --declare New.", "has 0 decimals"),
        (
            "new --increment -0.5 --decimals 1 --declare New.",
            "from 0 to",
        ),
        ("new --set 1 --decimals 19 --declare New.", "18"),
        ("new --set 1 --bounds 1,2 --declare New.", "--bounds"),
        (
            "new --observe 0.25 --decimals 3 --declare New.",
            "give 0.25 as 250",
        ),
    ] {
        folder.refuses(&format!("update m {arguments}"), 2, part);
    }
}

#[test]
fn series_are_removed_by_their_labels_from_every_family() {
    let folder = Folder::with_each_kind();
    folder.script(
        r#"update m hits_total tenant=a path=/ --increment 5 --declare Hits. => 5
        update m hits_total tenant=b path=/ --increment 6 => 6
        update m seats tenant=a --set 7 --declare Seats. => 7
        update m seats tenant=b --set 8 => 8
        remove m tenant=a path=/other => 0
        remove m tenant=a => 2
        remove m tenant=a => 0
        remove m tenant=b __name__=seats --json => {"removed":1}"#,
    );
    let text = folder.prints("metrics m");
    let samples: Vec<_> = text.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(samples, [r#"hits_total{tenant="b",path="/"} 6"#]);
    has_lines(&folder.prints("show m"), &["series 1"]);
    folder.script("update m hits_total tenant=a path=/ --increment 1 => 1");
}

#[test]
fn a_registry_is_cleared_only_when_nobody_has_it_open() {
    let folder = Folder::with_each_kind();
    folder.prints("update m jobs --set 4 --declare Jobs.");
    let registry = Registry::open_file(folder.path("m"), 10).unwrap();
    folder.refuses("clear m", 1, "a process has the registry open");
    drop(registry);
    folder.script(
        "clear m =>
        metrics m =>
        create m metrics --series 10 =>
        update m jobs --increment 1 --declare Jobs. => 1",
    );
}

#[test]
fn watch_neither_prevents_a_fresh_start_nor_ends_at_one() {
    let folder = Folder::with_each_kind();
    folder.prints("update m old --set 4 --declare Old.");
    let mut watcher = folder.start("watch m --csv --interval 10ms");
    let mut lines = lines_of(&mut watcher);
    lines.next().unwrap();

    let larger = Registry::open_transient(folder.path("m"), 500).unwrap();
    assert_eq!((larger.capacity(), &*larger.to_prometheus()), (500, ""));
    let mut next_change = |arguments| {
        folder.prints(arguments);
        let line = lines.next().unwrap();
        let fields: Vec<_> = line.split(',').collect();
        format!("{} {} {}", fields[4], fields[1], fields[2])
    };
    let declare_load = "update m load --set 0.5 --decimals 1 --declare Load.";
    assert_eq!(next_change(declare_load), "load 0.5 0.5");
    // The watcher has now seen the registry without `old`, so that series rises from zero.
    assert_eq!(
        next_change("update m old --set 1 --declare Old."),
        "old 1 1"
    );
    watcher.kill().and_then(|()| watcher.wait()).unwrap();
}

#[test]
fn a_name_that_is_part_of_another_files_distribution_is_refused() {
    for suffix in ["bucket", "sum", "count"] {
        let folder = Folder::new();
        folder.script(&format!(
            "create a metrics --series 10 =>
            create b metrics --series 10 =>
            update a jobs --observe 1 --declare Jobs. => 1
            update b jobs_{suffix} --set 2 --declare Jobs. => 2"
        ));
        for files in ["a b", "b a", "a b --json"] {
            folder.refuses(
                &format!("metrics {files}"),
                1,
                &format!("\"jobs_{suffix}\""),
            );
        }
    }
}

#[test]
fn a_full_registry_shows_its_dropped_updates_and_exports_them_by_file() {
    let folder = Folder::new();
    for (file, drops) in [("a", 1), ("b", 2)] {
        let registry = Registry::open_file(folder.path(file), 10).unwrap();
        let hits = registry.counter(file, "Hits.", &["n"]).unwrap();
        let updates = (0..).map(|number: u32| hits.increment(&[&number.to_string()], 1));
        assert_eq!(updates.filter(Result::is_err).take(drops).count(), drops);
    }
    let (status, _, errors) = finish(folder.start("update b b n=new --increment 1"));
    assert!(
        status == 1 && errors.contains("the registry is full"),
        "{errors}"
    );
    has_lines(
        &folder.prints("show b"),
        &["room for series 10", "full 100.00%", "dropped updates 3"],
    );
    let dropped = [
        r#"atomic_array_dropped_updates_total{file="a"} 1"#,
        r#"atomic_array_dropped_updates_total{file="b"} 3"#,
    ];
    has_lines(&folder.prints("metrics a"), &dropped[..1]);
    has_lines(&folder.prints("metrics a b"), &dropped);
}
