//! Results that the manual states.

use anyhow::{Result, ensure};

use super::protocol::Shape::{Counter, Distribution, Gauge};
use super::protocol::{Call, Family, Program, outcome};
use crate::dialect::Dialect;
use crate::runner::numbers;

const MAKING: &str = "metrics_new 10 => ok
    metrics_size_for 1000 => ok 51088
    metrics_size_for 0 => error invalid_parameter 5
    metrics_new 4294967296 => error too_large
    metrics_export => ok
    metrics_lay_over 10 => ok
    metrics_lay_over 11 => error mismatch 5
    histogram_open => error occupied
    bloom_open => error occupied
    limiter_lay_over 1 1 1 1 => error occupied
    add 2 1 => ok
    metrics_export => error damaged
    histogram_new 1 => ok
    metrics_lay_over 10 => error wrong_kind 2
    new 5 0 => ok
    metrics_export => error not_laid_out
    metrics_lay_over 10 => error wrong_size 3568 5";

pub fn making(program: &Program) -> Result<()> {
    let mut steps = MAKING
        .lines()
        .filter_map(|line| line.trim().split_once(" => "));
    steps.try_for_each(|(step, reply)| program.expect(step, reply))
}

/// What [`calls`] come to.
pub const EXPORT: &str = r#"# HELP hits_total A "quote", a \\ and a\nbreak.
# TYPE hits_total counter
hits_total{path="a",user="bc"} 2
hits_total{path="ab",user="c"} 9007199254740993
hits_total{path="żółć \"\\\n😀",user=""} 1
# HELP jobs Help.
# TYPE jobs gauge
jobs -5
# HELP wait_seconds Help.
# TYPE wait_seconds histogram
wait_seconds_bucket{queue="mail",le="0.1"} 1
wait_seconds_bucket{queue="mail",le="2"} 2
wait_seconds_bucket{queue="mail",le="+Inf"} 3
wait_seconds_sum{queue="mail"} 3.200001
wait_seconds_count{queue="mail"} 3
"#;

pub fn calls() -> [Call; 8] {
    let hits = Family::new(Counter, "hits_total", "path user")
        .with_help("A \"quote\", a \\ and a\nbreak.");
    let wait =
        Family::new(Distribution, "wait_seconds", "queue").with_bounds(&[100_000, 2_000_000], 6);
    [
        wait.call("observe", &["mail"], 100_000),
        wait.call("observe", &["mail"], 100_001),
        wait.call("observe", &["mail"], 3_000_000),
        hits.call("add", &["ab", "c"], 1 << 53),
        hits.call("add", &["ab", "c"], 1),
        hits.call("add", &["a", "bc"], 2),
        hits.call("add", &["żółć \"\\\n😀", ""], 1),
        Family::new(Gauge, "jobs", "").call("add", &[], -5),
    ]
}

pub fn export(program: &Program) -> Result<()> {
    program.expect("metrics_new 10", "ok")?;
    program.run_all(&calls())?;
    program.exports(EXPORT)
}

/// The lines that end an export once `count` updates have been dropped.
fn dropped(count: usize) -> String {
    let name = "atomic_array_dropped_updates_total";
    let help = "Updates that were dropped because the registry was full or their data was invalid.";
    format!("# HELP {name} {help}\n# TYPE {name} counter\n{name} {count}\n")
}

/// Fails unless the call is refused for this `reason`, and changes no bit of the registry.
fn refuses(program: &Program, call: &Call, reason: &str) -> Result<()> {
    refuses_and_counts(program, call, reason, 0)
}

/// Fails unless the call is refused for this `reason`, and its only change is to count
/// `dropped` more updates.
fn refuses_and_counts(program: &Program, call: &Call, reason: &str, dropped: i128) -> Result<()> {
    const LOWEST_BYTE_OF_DROPPED: usize = 9 * 8;
    let bytes = || "to_bytes 0".to_owned();
    let replies = program.ask_all(&[bytes(), call.line(program.dialect), bytes()])?;
    let (name, outcome) = (&call.family.name, outcome(&replies[1])?);
    ensure!(
        outcome == Err(reason.into()),
        "{name} gives {outcome:?}, not: {reason}"
    );
    let mut expected = numbers(&replies[0])?;
    expected[LOWEST_BYTE_OF_DROPPED] += dropped;
    ensure!(
        numbers(&replies[2])? == expected,
        "after \"{reason}\", {name} has not left the cells as they were, with {dropped} more dropped"
    );
    Ok(())
}

/// Continues on the registry that [`export`] has left.
pub fn refusals(program: &Program) -> Result<()> {
    let refused =
        |family: Family, reason: &str| refuses(program, &family.call("declare", &[], 0), reason);
    for name in ["", "1a", "a-b", "a b", "é"] {
        refused(
            Family::new(Counter, name, ""),
            &format!("the name \"{name}\" must match [a-zA-Z_:][a-zA-Z0-9_:]*"),
        )?;
    }
    for name in ["__a", "atomic_array_dropped_updates_total"] {
        refused(
            Family::new(Gauge, name, ""),
            &format!("the name \"{name}\" is reserved"),
        )?;
    }
    for (labels, label) in [("a:b", "a:b"), ("a 1", "1"), ("a  b", "")] {
        refused(
            Family::new(Counter, "a", labels),
            &format!("the label \"{label}\" must match [a-zA-Z_][a-zA-Z0-9_]*"),
        )?;
    }
    refused(
        Family::new(Counter, "a", "__name__"),
        "the label \"__name__\" is reserved",
    )?;
    refused(
        Family::new(Distribution, "a", "b le"),
        "the label \"le\" is reserved",
    )?;
    refused(
        Family::new(Gauge, "a", "b c b"),
        "the label \"b\" is given twice",
    )?;
    for bounds in [[1, 3, 2], [1, 1, 2]] {
        let family = Family::new(Distribution, "a", "").with_bounds(&bounds, 0);
        refused(family, "the bounds must be 64-bit integers in rising order")?;
    }

    let wait = |labels, bounds, decimals| {
        Family::new(Distribution, "wait_seconds", labels).with_bounds(bounds, decimals)
    };
    for (family, difference) in [
        (
            Family::new(Counter, "wait_seconds", "queue"),
            "type \"histogram\"",
        ),
        (wait("", &[100_000, 2_000_000], 6), "labels \"queue\""),
        (wait("queue", &[100_000], 6), "bounds \"100000,2000000\""),
        (wait("queue", &[100_000, 2_000_000], 3), "decimals \"6\""),
    ] {
        refused(
            family,
            &format!(
                "\"wait_seconds\" was declared with the {difference}; use a new name or a new file"
            ),
        )?;
    }

    let hits = Family::new(Counter, "hits_total", "path user");
    for values in [&["a"][..], &["a", "b", "c"]] {
        let reason = format!("the number of label values must be 2, not {}", values.len());
        refuses(program, &hits.call("add", values, 1), &reason)?;
        refuses(program, &hits.call("read", values, 0), &reason)?;
    }
    let unlabelled = Family::new(Gauge, "jobs", "").call("add", &["a"], 1);
    refuses(
        program,
        &unlabelled,
        "the number of label values must be 0, not 1",
    )?;
    program.exports(EXPORT)?;
    // Rust's type has no negative increment.
    if program.dialect != Dialect::Typed {
        let reason = "the amount must be a whole number, and a counter cannot fall";
        refuses_and_counts(program, &hits.call("add", &["new", "new"], -1), reason, 1)?;
        program.exports(&(EXPORT.to_owned() + &dropped(1)))?;
    }

    let collision = |name| {
        format!("\"{name}\" would name both a family and a part of a distribution; use a new name")
    };
    for name in [
        "wait_seconds_bucket",
        "wait_seconds_sum",
        "wait_seconds_count",
    ] {
        refused(Family::new(Gauge, name, ""), &collision(name))?;
    }
    program.run(&Family::new(Counter, "b_count", "le").call("declare", &[], 0))?;
    refused(Family::new(Distribution, "b", ""), &collision("b_count"))
}

/// Each limit can be reached, all in one declaration, and not passed.
pub fn limits(program: &Program) -> Result<()> {
    program.expect("metrics_new 30", "ok")?;
    let largest = Family {
        shape: Distribution,
        name: "n".repeat(256),
        help: "é".repeat(1024),
        labels: (0..32).map(|number| format!("l{number:0127}")).collect(),
        bounds: (0..256).map(|number| i64::MIN + (number << 20)).collect(),
        decimals: 18,
    };
    let (value, longer) = ("v".repeat(128), "v".repeat(129));
    let call = largest.call("observe", &[&*value; 32], 1);
    program.run(&call)?;
    ensure!(
        program.run(&Call {
            action: "read",
            ..call.clone()
        })?[..2]
            == [1, 1]
    );
    let past = |limit: &str, change: &dyn Fn(&mut Call)| {
        let mut call = call.clone();
        change(&mut call);
        refuses(program, &call, &format!("there may be from 0 to {limit}"))
    };
    past("256 bytes in a name", &|call| call.family.name.push('n'))?;
    past("2048 bytes in a help text", &|call| {
        call.family.help.push('h')
    })?;
    past("128 bytes in a label's name", &|call| {
        call.family.labels[31].push('l')
    })?;
    past("32 labels", &|call| call.family.labels.push("l".into()))?;
    past("256 bounds", &|call| call.family.bounds.push(0))?;
    past("18 decimals", &|call| call.family.decimals += 1)?;
    let reason = "there may be from 0 to 4096 bytes in the label values";
    for value in [longer, "é".repeat(20_000)] {
        let mut call = call.clone();
        call.values[31] = value;
        refuses_and_counts(program, &call, reason, 1)?;
        call.action = "read";
        refuses(program, &call, reason)?;
    }
    Ok(())
}

const FULL: &str =
    "the registry is full; look for a label with many values, or use a larger registry";

/// Adds series with 100 bytes of labels until the registry refuses, and gives how many fit.
/// It makes 400 attempts.
fn flood(program: &Program) -> Result<usize> {
    let lines = (0..400).map(|user| add_user(user).line(program.dialect));
    let replies = program.ask_all(&lines.collect::<Vec<_>>())?;
    let room = replies.iter().take_while(|&reply| reply == "ok").count();
    ensure!(room < replies.len(), "the registry never fills");
    for reply in &replies[room..] {
        ensure!(outcome(reply)? == Err(FULL.into()), "a flood gives {reply}");
    }
    Ok(room)
}

fn add_user(user: usize) -> Call {
    Family::new(Counter, "users_total", "user").call("add", &[&format!("{user:0100}")], 1)
}

pub fn full(program: &Program) -> Result<()> {
    program.expect("metrics_new 50", "ok")?;
    program.expect("metrics_usage", "ok 50 0 0")?;
    // Each of these series takes 24 cells of the 2,000.
    program.run(&add_user(0))?;
    program.expect("metrics_usage", "ok 50 12000 0")?;
    ensure!(flood(program)? == 83);
    program.expect("metrics_usage", "ok 50 996000 317")?;
    program.run(&Call {
        family: add_user(0).family.with_help("Another."),
        ..add_user(0)
    })?;
    let text = program.export()?;
    ensure!(
        text.contains(&format!("{:0100}\"}} 3\n", 0))
            && text.ends_with(&dropped(317))
            && text.lines().count() == 83 + 5,
        "it exports {text}"
    );
    room_for_declarations(program)?;
    removal_and_decimals(program)
}

/// A flood of series does not stop a deploy that declares more families.
fn room_for_declarations(program: &Program) -> Result<()> {
    let families = |numbers: std::ops::Range<usize>| {
        let family = |number| Family::new(Gauge, &format!("family_{number}"), "");
        Vec::from_iter(numbers.map(|number| family(number).call("set", &[], 1)))
    };
    // The full registry has one family so far, and room for 64.
    program.run_all(&families(1..64))?;
    let large = Family::new(Gauge, "large", "").with_help(&"h".repeat(2048));
    program.run(&large.call("declare", &[], 0))?;
    let larger = Family::new(Gauge, "larger", "").with_help(&"h".repeat(2048));
    refuses(program, &larger.call("declare", &[], 0), FULL)?;

    // These families have already taken more than their room, and 32 more still fit.
    program.expect("metrics_new 320", "ok")?;
    program.run_all(&families(0..150))?;
    let wide = Family::new(Distribution, "wide", "user").with_bounds(&Vec::from_iter(0..200), 0);
    let observe = |user: usize| wide.call("observe", &[&user.to_string()], 1);
    program.run_all(&Vec::from_iter((0..30).map(observe)))?;
    flood(program)?;
    program.run_all(&families(150..182))
}

/// What [`calls`] and [`later_calls`] come to, once the series of the user `c` is removed.
pub fn later_export() -> String {
    let rest = EXPORT.replace("hits_total{path=\"ab\",user=\"c\"} 9007199254740993\n", "");
    let decimal = r#"# HELP cpu_seconds_total Help.
# TYPE cpu_seconds_total counter
cpu_seconds_total 1.5
# HELP hit_ratio Help.
# TYPE hit_ratio gauge
hit_ratio{user="bc"} 0.75
hit_ratio{user="d"} -0.05
"#;
    decimal.to_owned() + &rest
}

/// Calls on families that have decimals.
pub fn later_calls() -> [Call; 3] {
    let ratio = Family::new(Gauge, "hit_ratio", "user").with_decimals(2);
    let cpu = Family::new(Counter, "cpu_seconds_total", "").with_decimals(3);
    [
        cpu.call("add", &[], 1500),
        ratio.call("set", &["bc"], 75),
        ratio.call("set", &["d"], -5),
    ]
}

fn removal_and_decimals(program: &Program) -> Result<()> {
    export(program)?;
    program.run_all(&later_calls())?;
    let long = "x".repeat(5000);
    for pairs in [
        &[][..],
        &[("user", "b")],
        &[("path", "a"), ("user", "c")],
        &[("user", "c"), ("user", "bc")],
        &[("user", &long)],
        &[("queue", "")],
        &[("le", "0.1")],
        &[("__name__", "wait_seconds_count")],
        &[("__name__", "jobs"), ("user", "c")],
    ] {
        ensure!(program.remove(pairs)? == 0, "{pairs:?} removes a series");
    }
    ensure!(program.remove(&[("user", "c"); 40])? == 1);
    ensure!(program.remove(&[("user", "c")])? == 0);
    ensure!(program.run(&calls()[3].family.call("read", &["ab", "c"], 0))? == [0]);
    program.exports(&later_export())?;
    let plain = Family::new(Gauge, "hit_ratio", "user");
    let reason = "\"hit_ratio\" was declared with the decimals \"2\"; use a new name or a new file";
    refuses(program, &plain.call("declare", &[], 0), reason)?;
    let too_many = Family::new(Counter, "a", "").with_decimals(19);
    let reason = "there may be from 0 to 18 decimals";
    refuses(program, &too_many.call("declare", &[], 0), reason)?;

    // One label selects series in two families, and a family with no labels has only its name.
    ensure!(program.remove(&[("user", "bc")])? == 2);
    ensure!(program.remove(&[("__name__", "jobs")])? == 1);
    let text = program.export()?;
    ensure!(
        !text.contains("\"bc\"") && text.contains("# TYPE jobs gauge\n# HELP"),
        "it exports {text}"
    );
    bound_handles_outlive_a_removal(program)
}

/// A handle that was bound before a removal brings its series back, from zero and in the same room.
fn bound_handles_outlive_a_removal(program: &Program) -> Result<()> {
    let distribution = Family::new(Distribution, "a", "l").with_bounds(&[1], 0);
    for (family, values, expected) in [
        (Family::new(Counter, "a", "l"), &["v"][..], "a{l=\"v\"} 2\n"),
        (Family::new(Gauge, "a", ""), &[], "a 2\n"),
        (distribution, &["v"], "} 2\na_count{l=\"v\"} 1\n"),
    ] {
        program.expect("metrics_new 1", "ok")?;
        program.run(&family.call("keep", values, 0))?;
        program.expect("metrics_kept 1", "ok")?;
        let usage = program.conversation.ask("metrics_usage")?;
        for _ in 0..2 {
            ensure!(program.remove(&[("__name__", "a")])? == 1);
            ensure!(program.export()?.lines().count() == 2);
            program.expect("metrics_kept 2", "ok")?;
            let text = program.export()?;
            ensure!(text.ends_with(expected), "it exports {text}");
        }
        program.expect("metrics_usage", &usage)?;
    }
    Ok(())
}
