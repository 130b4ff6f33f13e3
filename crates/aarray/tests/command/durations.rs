//! Durations, as they are typed and as they are printed.

use crate::support::Folder;

#[test]
fn a_duration_that_overflows_is_a_bad_argument_in_every_option() {
    let folder = Folder::with_each_kind();
    for option in [
        "create new limiter --keys 1 --limit 1 --per",
        "set-rate l --limit 1 --per",
        "take l alice --wait",
        "wait a 0 0 --timeout",
        "watch a --interval",
    ] {
        for duration in [
            "18446744073709551615s1000ms",
            "18446744073709551615.5s500ms",
            "18446744073709551614s1s999999999ns1ns",
            "18446744073709551616s",
        ] {
            folder.refuses(&format!("{option} {duration}"), 2, "too long");
        }
    }
    let longest = "18446744073709551615s";
    let period = format!("set-rate l --limit 1 --per {longest}");
    folder.refuses(&period, 2, "the period is too long");
    folder.script(&format!(
        "wait a 0 1 --timeout {longest} => not_equal
        take l alice --wait {longest} => granted, 1 remaining"
    ));
}

#[test]
fn a_period_is_printed_as_it_would_be_typed() {
    let folder = Folder::with_each_kind();
    for period in ["200d", "1d12h", "1h30m", "2m0.5s", "1.5s", "500ms"] {
        assert_eq!(
            folder.prints(&format!("set-rate l --limit 5 --per {period} --burst 1")),
            format!("5 per {period}, burst 1\n")
        );
    }
}

#[test]
fn a_retry_time_is_printed_as_it_would_be_typed() {
    let folder = Folder::new();
    folder.prints("create l limiter --keys 1 --limit 1 --per 200d12h");
    folder.prints("take l alice");
    let (_, denial) = folder.feed("take l alice", b"");
    let retry = denial.trim_end().rsplit(' ').next().unwrap();
    assert!(retry.starts_with("200d"), "{denial}");
    folder.prints(&format!("take l bob --wait {retry}"));
}
