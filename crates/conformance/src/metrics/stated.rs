//! Results that the manual states.

use anyhow::{Result, ensure};

use super::protocol::Shape::{Counter, Distribution, Gauge};
use super::protocol::{Call, Family, Program};
use crate::dialect::Dialect;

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
    program.expect("metrics_new 1", "ok")?;
    calls()
        .iter()
        .try_for_each(|call| program.run(call).map(drop))?;
    program.exports(EXPORT)
}

fn refuses(program: &Program, call: &Call, reason: &str) -> Result<()> {
    let before = program.conversation.ask("sum")?;
    let outcome = program.ask(call)?;
    ensure!(
        outcome == Err(reason.into()),
        "{} gives {outcome:?}, not: {reason}",
        call.family.name
    );
    program.expect("sum", &before)
}

/// On the registry of [`export`].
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
    // Rust's type has no negative increment.
    if program.dialect != Dialect::Typed {
        let reason = "the amount must be a whole number, and a counter cannot fall";
        refuses(program, &hits.call("add", &["new", "new"], -1), reason)?;
    }
    program.exports(EXPORT)?;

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
    program.expect("metrics_new 100", "ok")?;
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
    past("4096 bytes in the label values", &|call| {
        call.values[31].clone_from(&longer)
    })?;
    past("4096 bytes in the label values", &|call| {
        call.values[0] = "é".repeat(20_000)
    })
}

pub fn full(program: &Program) -> Result<()> {
    const FULL: &str =
        "the registry is full; look for a label with many values, or use a larger registry";
    program.expect("metrics_new 50", "ok")?;
    let users = Family::new(Counter, "users_total", "user");
    let add = |user: usize| users.call("add", &[&format!("{user:0100}")], 1);
    let mut room = 0;
    while program.ask(&add(room))?.is_ok() {
        room += 1;
        ensure!(room < 1000, "it never fills");
    }
    ensure!(room >= 50 && program.ask(&add(room + 1))? == Err(FULL.into()));
    let late = Family::new(Gauge, "late", "").with_help(&"h".repeat(200));
    refuses(program, &late.call("declare", &[], 0), FULL)?;
    program.run(&Call {
        family: users.clone().with_help("Another."),
        ..add(0)
    })?;
    let text = program.export()?;
    ensure!(
        text.contains(&format!("{:0100}\"}} 2\n", 0))
            && text.ends_with("\natomic_array_dropped_updates_total 2\n")
            && text.lines().count() == room + 5,
        "it exports {text}"
    );
    Ok(())
}
