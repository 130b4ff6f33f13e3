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
