//! The verbs that change a file, or ask it a question.

use std::io::Write;
use std::time::{Duration, Instant};

use atomic_array::{Key, Limiter, Prefer, Rate};

use crate::support::{Folder, finish, has_lines, lines_of};

#[test]
fn create_may_be_repeated_but_names_any_difference() {
    let folder = Folder::with_each_kind();
    folder.script(
        "set a 0 7 =>
        create a array --size 2 =>
        get a 0 => 7
        set-rate l --limit 1 --per 1h --burst 1 => 1 per 1h, burst 1
        create l limiter --keys 10 --limit 2 --per 60m --burst 2 =>
        create l limiter --keys 10 --limit 1 --per 1h =>",
    );
    folder.refuses("create a array --size 3", 1, "another size: 2");
    folder.refuses("create a array --size 2 --signed", 1, "unsigned");
    folder.refuses("create a histogram", 1, "it holds a plain array");
    folder.refuses(
        "create l limiter --keys 99 --limit 2 --per 1h",
        1,
        "the number of keys is 10, not 99",
    );
    folder.refuses(
        "create m bloom --capacity 5",
        1,
        "it holds a registry of metrics",
    );
    folder.refuses("create h array --size 7304", 1, "it holds a histogram");
}

#[test]
fn a_file_is_whole_as_soon_as_it_has_its_name() {
    for (plan, kind) in [
        ("limiter --keys 50000 --limit 1 --per 1s", "limiter"),
        ("histogram --digits 3", "histogram"),
        ("bloom --capacity 1000000", "bloom"),
        ("metrics --series 3000", "metrics"),
    ] {
        for _ in 0..5 {
            let folder = Folder::new();
            let mut creator = folder.start(&format!("create new {plan}"));
            while !folder.path("new").exists() && creator.try_wait().unwrap().is_none() {
                std::thread::yield_now();
            }
            creator.kill().and_then(|()| creator.wait()).unwrap();
            has_lines(
                &folder.prints("show new --range 0"),
                &[&format!("kind {kind}")],
            );
        }
    }
}

#[test]
fn a_wrong_argument_changes_nothing() {
    let folder = Folder::with_each_kind();
    folder.prints("update m hits_total path=/ --increment 1 --declare Hits.");
    for (arguments, part) in [
        ("create new array --size 0", "at least one"),
        ("create new array --size 1 --mode 999", "octal"),
        (
            "create new limiter --keys 1 --limit 0 --per 1s",
            "the limit must be",
        ),
        (
            "create new limiter --keys 1 --limit 1 --per 60",
            "a number and a unit",
        ),
        (
            "create new limiter --keys 1 --limit 1 --per 1500us",
            "whole number of milliseconds",
        ),
        ("create new histogram --digits 4", "1, 2 or 3"),
        (
            "create new bloom --capacity 1 --error-rate NaN",
            "error rate",
        ),
        ("set a 2 1", "the cells are 0..2"),
        ("set a 0 18446744073709551616", "a whole number"),
        ("add a 0 1.5", "a whole number"),
        ("wait a 2 0", "the cells are 0..2"),
        ("take l 7f0 --hex", "pairs of hexadecimal digits"),
        ("take l k --wait soon", "a number and a unit"),
        ("set-rate l", "--limit"),
        ("set-rate l --limit 5", "--per"),
        ("set-rate l --burst 0", "the burst must be"),
        ("set-rate l --limit 100000000 --per 1ms", "too coarse"),
        ("record h 1 2 -3", "value 3, \"-3\""),
        ("record h 1 9223372036854775808", "value 2"),
        ("update m hit_total path=/ --increment 1", "--declare"),
        ("update m hits_total --increment 1", "has the labels [path]"),
        (
            "update m hits_total path=/ user=a --increment 1",
            "has the labels [path]",
        ),
        ("update m hits_total path=/ --increment -1", "--increment"),
        ("update m hits_total path=/ --set 1", "is a counter"),
        ("remove m", "LABEL=VALUE"),
        ("remove m hits_total", "a label is NAME=VALUE"),
        ("update m 1x --set 1 --declare Help.", "must match"),
        ("update m x a=1 a=2 --set 1 --declare Help.", "given twice"),
    ] {
        folder.refuses(arguments, 2, part);
    }
}

#[test]
fn a_verb_on_the_wrong_kind_says_which_it_is() {
    let folder = Folder::with_each_kind();
    let kinds = [
        ("a", "plain array"),
        ("l", "limiter"),
        ("h", "histogram"),
        ("b", "Bloom filter"),
        ("m", "registry"),
    ];
    for (right, verbs) in [
        ("a", "get _ 0,set _ 0 1,add _ 0 1,wait _ 0 1,notify _ 0"),
        ("l", "take _ k,peek _ k,reset _ k,set-rate _ --burst 1"),
        ("h", "record _ 1"),
        ("b", "insert _ k,contains _ k"),
        ("m", "update _ x --set 1,remove _ a=b"),
        ("lhbm", "clear _,metrics _"),
    ] {
        for (file, kind) in kinds.iter().filter(|(file, _)| !right.contains(file)) {
            for verb in verbs.split(',') {
                folder.refuses(&verb.replace('_', file), 1, &format!("it holds a {kind}"));
            }
        }
    }
}

#[test]
fn cells_are_exact_over_all_64_bits() {
    Folder::with_each_kind().script(
        r#"set a 0 18446744073709551614 =>
        add a 0 1 => 18446744073709551615
        get a 0 --json => {"cell":0,"value":"18446744073709551615"}
        add a 1 -1 => 18446744073709551615
        create s array --size 1 --signed =>
        set s 0 0x7fffffffffffffff =>
        add s 0 1 => -9223372036854775808
        wait s 0 -9223372036854775807 => not_equal"#,
    );
}

#[test]
fn notify_wakes_a_wait() {
    let folder = Folder::with_each_kind();
    assert_eq!(
        folder.feed("wait a 1 0 --timeout 1ms", b""),
        (3, "timed_out\n".into())
    );
    let waiter = folder.start("wait a 1 0 --json");
    while folder.prints("notify a 1") != "1\n" {}
    assert_eq!(finish(waiter).1, "{\"cell\":1,\"outcome\":\"woken\"}\n");
}

#[test]
fn a_limiter_is_steered() {
    let folder = Folder::with_each_kind();
    folder.script(
        "peek l alice --cost 2 => granted, 0 remaining
        take l alice --cost 2 => granted, 0 remaining",
    );
    for (arguments, start) in [
        ("take l alice", "over the limit, retry after "),
        ("take l alice --wait 1s", "over the limit"),
        (
            "peek l alice --json",
            r#"{"verdict":"over_limit","remaining":0,"#,
        ),
        ("take l bob --cost 3 --wait", "too costly"),
    ] {
        let (status, output) = folder.feed(arguments, b"");
        assert!(
            status == 3 && output.starts_with(start),
            "{arguments}: {output}"
        );
    }
    let mut unread = folder.start("take l alice");
    drop(unread.stdout.take());
    assert_eq!(finish(unread).0, 3);

    let limiter =
        Limiter::open_file(folder.path("l"), 10, Rate::per_hour(2), Prefer::StoredRate).unwrap();
    assert!(
        limiter
            .take(Key::from(std::net::Ipv4Addr::LOCALHOST), 2)
            .is_allowed()
    );
    folder.script(
        r#"reset l 7F000001 --hex =>
        take l 7f000001 --hex => granted, 1 remaining
        clear l =>
        take l alice => granted, 1 remaining
        set-rate l --limit 10 --per 1m --burst 5 --json => {"limit":10,"per_milliseconds":60000,"burst":5}
        take l carol => granted, 4 remaining"#,
    );
    assert_eq!(limiter.rate(), Rate::per_hour(600).with_burst(5));
}

#[test]
fn a_key_keeps_its_spent_tokens_when_the_rate_changes() {
    Folder::new().script(
        "create l limiter --keys 10 --limit 100 --per 1d --burst 20 =>
        take l alice --cost 5 => granted, 15 remaining
        set-rate l --limit 1000 --per 1d => 1000 per 1d, burst 20
        peek l alice --cost 0 => granted, 15 remaining
        set-rate l --limit 2 --per 1d --burst 8 => 2 per 1d, burst 8
        peek l alice --cost 0 => granted, 3 remaining",
    );
}

#[test]
fn show_warns_of_a_time_in_the_future_until_the_limiter_is_cleared() {
    let folder = Folder::with_each_kind();
    folder.prints("take l alice");
    assert!(!folder.prints("show l").contains("future"));

    let limiter =
        Limiter::open_file(folder.path("l"), 10, Rate::per_hour(2), Prefer::StoredRate).unwrap();
    let in_three_days = atomic_array::raw::wall_clock() + 73 * 3_600_000_000;
    assert!(limiter.at(in_three_days).attempt("bob", 1).is_allowed());
    let shown = folder.prints("show l");
    assert!(shown.contains("latest time is 3d"), "{shown}");
    assert!(folder.prints("show l --json").contains("seconds_ahead"));

    folder.prints("clear l");
    assert!(!folder.prints("show l").contains("future"));
}

#[test]
fn waiting_takers_are_paced() {
    let folder = Folder::new();
    folder.prints("create l limiter --keys 1 --limit 1 --per 100ms");
    let started = Instant::now();
    let takers = [(); 4].map(|()| folder.start("take l job --wait"));
    assert_eq!(takers.map(|taker| finish(taker).0), [0; 4]);
    assert!(started.elapsed() >= Duration::from_millis(299));
}

#[test]
fn lines_give_the_same_keys_however_they_were_saved() {
    let folder = Folder::with_each_kind();
    let wide = |bytes: fn(u16) -> [u8; 2]| {
        Vec::from_iter("\u{feff}é\r\nb\r\né\r\n".encode_utf16().flat_map(bytes))
    };
    let texts = [
        "é\nb\né\n",
        "é\nb",
        "é\r\nb\r\né",
        "é\rb\ré\r",
        "é\r\r\nb\r\r\n",
        "\né\n \t\nb\n\n",
        "\u{feff}é\nb\n\u{feff}é\n",
    ]
    .map(Vec::from);
    for input in texts
        .into_iter()
        .chain([wide(u16::to_le_bytes), wide(u16::to_be_bytes)])
    {
        folder.prints("clear b");
        assert_eq!(folder.feed("insert b --new", &input), (0, "é\nb\n".into()));
        folder.script("contains b é b => é;b");
        assert_eq!(folder.feed("contains b", &input).0, 0);
    }
    assert_eq!(folder.feed("query b", b"b\nc\n"), (3, "b\n".into()));
    folder.script(
        r#"insert b c =>
        insert b c d --json => {"key":"c","new":false};{"key":"d","new":true}"#,
    );
}

#[test]
fn a_space_at_the_end_of_a_line_is_kept_and_pointed_out_once() {
    let folder = Folder::with_each_kind();
    let warning = "aarray: warning: line 2 ends with white space, which is part of its key\n";
    for verb in ["insert b --new", "contains b"] {
        let (mut child, keys) = (folder.start(verb), "a\na \nb\t\n");
        write!(child.stdin.take().unwrap(), "{keys}").unwrap();
        assert_eq!(finish(child), (0, keys.into(), warning.into()));
    }
}

#[test]
fn a_bad_value_is_reported_with_its_line_whatever_the_line_endings() {
    let folder = Folder::with_each_kind();
    for ending in ["\n", "\r\n", "\r"] {
        let mut child = folder.start("record h");
        let input = ["1", "", "2", "x", ""].join(ending);
        write!(child.stdin.take().unwrap(), "{input}").unwrap();
        let (status, _, errors) = finish(child);
        assert!(status == 2 && errors.contains("line 4, \"x\""), "{errors}");
    }
}

#[test]
fn a_new_line_is_passed_on_before_the_input_ends() {
    let folder = Folder::with_each_kind();
    let mut child = folder.start("insert b --new");
    let (mut input, mut lines) = (child.stdin.take().unwrap(), lines_of(&mut child));
    for (key, ending) in [("first", "\n"), ("second", "\r"), ("third", "\r\n")] {
        write!(input, "first\n{key}{ending}").unwrap();
        assert_eq!(lines.next().unwrap(), key);
    }
    drop(input);
    assert_eq!(finish(child).0, 0);
}

#[test]
fn values_are_recorded_all_or_none() {
    let folder = Folder::with_each_kind();
    assert_eq!(
        folder
            .feed("record h", "\u{feff}1\r\n\r\n 2 \r\n3".as_bytes())
            .0,
        0
    );
    assert_eq!(folder.feed("record h", b"4\n5.5\n").0, 2);
    folder.prints("record h 100");
    has_lines(
        &folder.prints("show h"),
        &["count 4", "minimum 1", "maximum 100"],
    );
    folder.prints("clear h");
    has_lines(&folder.prints("show h"), &["count 0"]);
}

#[cfg(unix)]
#[test]
fn a_new_file_has_the_mode_that_was_asked_for() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    folder.prints("create a array --size 1 --mode 0640");
    assert_eq!(
        folder.path("a").metadata().unwrap().permissions().mode() & 0o777,
        0o640
    );
}

#[test]
fn completions_know_the_verbs() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            Folder::new()
                .prints(&format!("completions {shell}"))
                .contains("set-rate")
        );
    }
}
