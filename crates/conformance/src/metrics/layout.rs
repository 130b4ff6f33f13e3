//! The checks that know a registry's cells, from docs/layouts.md.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::protocol::{Call, Family, Program, Shape, outcome, remove_line};
use super::stated::{self, EXPORT, calls, later_calls, later_export};
use crate::runner::numbers;
use crate::step::step;

/// A stored file of layout 1, which has had the stated calls.
pub const SAMPLE: &[u8] = include_bytes!("../../cases/metrics-1.aarray");
/// A stored file of layout 2, which has also had the later calls and a removal.
pub const SAMPLE_2: &[u8] = include_bytes!("../../cases/metrics-2.aarray");

const SEED: i128 = 3;
const END: i128 = 8;
const SERIES_CELLS: i128 = 10;
const HEADER: i128 = 16;

/// The sample's series must be found where they are, and not be made again.
pub fn check_sample(program: &Program) -> Result<()> {
    program.expect("metrics_lay_over 1", "ok")?;
    program.exports(EXPORT)?;
    let end = program.get(END)?;
    program.run_all(&calls())?;
    ensure!(program.get(END)? == end && program.export()?.contains("jobs -10\n"));
    ensure!(version(program)? == 1);
    Ok(())
}

/// The removed series of the second sample must come back from zero, in its old room.
pub fn check_sample_2(program: &Program) -> Result<()> {
    program.expect("metrics_lay_over 2", "ok")?;
    program.exports(&later_export())?;
    let end = program.get(END)?;
    program.run_all(&later_calls())?;
    program.run(&calls()[4])?;
    let text = program.export()?;
    ensure!(text.contains("user=\"c\"} 1\n") && text.contains("cpu_seconds_total 3\n"));
    ensure!(program.get(END)? == end && version(program)? == 2);
    Ok(())
}

/// Makes the cells of a stored file the current array.
fn load(program: &Program, file: &[u8], series: usize) -> Result<()> {
    let cells = file[4096..][..8 * (16 + 48 * (series + 64))]
        .iter()
        .copied();
    program.expect(&step!("from_bytes 0 0").and(cells).to_string(), "ok")
}

fn version(program: &Program) -> Result<i128> {
    let bytes = numbers(&program.conversation.ask("to_bytes 0")?)?;
    bytes.first().copied().context("no cells")
}

/// Both samples open, and only what layout 1 cannot express moves the first to layout 2.
pub fn sample(program: &Program) -> Result<()> {
    load(program, SAMPLE_2, 2)?;
    check_sample_2(program)?;
    load(program, SAMPLE, 1)?;
    check_sample(program)?;

    let refused = Family::new(Shape::Gauge, "jobs", "").with_decimals(1);
    ensure!(program.ask(&refused.call("declare", &[], 0))?.is_err());
    let distribution = Family::new(Shape::Distribution, "d", "").with_decimals(1);
    program.run(&distribution.call("declare", &[], 0))?;
    ensure!(program.remove(&[("user", "nobody")])? == 0 && version(program)? == 1);
    ensure!(program.remove(&[("user", "c")])? == 1 && version(program)? == 2);
    for call in &later_calls()[..2] {
        load(program, SAMPLE, 1)?;
        program.run(&call.family.call("declare", &[], 0))?;
        ensure!(version(program)? == 2);
    }
    // Adding to the identity raises its version to 3.
    program.expect("add 0 1", "ok")?;
    program.expect("metrics_export", "error newer_version")
}

/// Two label values that have one hash are still two series.
pub fn one_hash(program: &Program) -> Result<()> {
    program.expect("metrics_new 1", "ok")?;
    let family = Family::new(Shape::Counter, "c", "l");
    let seed = program.get(SEED)? as u64;
    let mix = |hash: u64, cell: u64| {
        let sum = hash.wrapping_add(cell.wrapping_mul(0xC2B2_AE3D_27D4_EB4F));
        sum.rotate_left(31).wrapping_mul(0x9E37_79B1_85EB_CA87)
    };
    // The first declaration follows the header, and six bytes take two cells.
    let hash = |value: &str| {
        let chunk = value
            .bytes()
            .rfold(1, |cell, byte| cell << 8 | u64::from(byte));
        [HEADER as u64, chunk, 1].into_iter().fold(seed, mix) >> 36
    };
    let mut seen = HashMap::new();
    let mut values = (0..1 << 24).map(|number| format!("{number:06x}"));
    let pair = values.find_map(|value| Some([seen.insert(hash(&value), value.clone())?, value]));
    program.run(&family.call("declare", &[], 0))?;
    let mut heads = Vec::new();
    for (value, amount) in pair.context("no two values have one hash")?.iter().zip(1..) {
        let offset = HEADER + program.get(END)?;
        program.run(&family.call("add", &[value], amount))?;
        ensure!(program.run(&family.call("read", &[value], 0))? == [amount.into()]);
        heads.push(program.get(offset)?);
    }
    ensure!(
        heads[0] == heads[1] && heads[0] != 0,
        "the hashes differ: {heads:?}"
    );
    Ok(())
}

/// Every call must come back, with numbers or with an error.
pub fn overwritten(program: &Program, rng: &mut Rng) -> Result<()> {
    stated::export(program)?;
    let log = read_log(program)?;
    let end = HEADER + log.len() as i128;
    let mut steps = Vec::new();
    for turn in 0..40 {
        // The log's end, the count of the series' cells, the log, or any cell after the header.
        let index = [
            END,
            SERIES_CELLS,
            rng.i128(HEADER..end),
            rng.i128(HEADER..end),
            rng.i128(HEADER..3568),
        ][rng.usize(..5)];
        let value = [
            rng.i128(0..40),
            rng.i128(0..4000),
            log[rng.usize(..log.len())],
            rng.i128(0..1 << 64),
        ][rng.usize(..4)];
        let call = calls()[turn % 8].clone();
        let new = Call {
            values: call.values.iter().map(|_| turn.to_string()).collect(),
            ..call.clone()
        };
        let read = Call {
            action: "read",
            ..call.clone()
        };
        steps.push(format!("set {index} {value}"));
        steps.push(remove_line(&[("queue", "mail")], program.dialect));
        steps.extend([new, call, read].map(|call| call.line(program.dialect)));
        steps.push("metrics_export".into());
    }
    all_come_back(program, &steps)
}

/// Chance seldom hits the few cells that hold an offset, so this spoils each cell in turn,
/// with a number that is too large for a double to count down from.
pub fn each_cell_overwritten(program: &Program) -> Result<()> {
    stated::export(program)?;
    let mut steps = Vec::new();
    for (index, held) in (HEADER..).zip(read_log(program)?) {
        steps.push(format!("set {index} {}", 1_u64 << 62));
        steps.push(remove_line(&[("user", "bc")], program.dialect));
        steps.extend(calls().map(|call| call.line(program.dialect)));
        steps.extend(["metrics_export".into(), format!("set {index} {held}")]);
    }
    all_come_back(program, &steps)
}

/// The cells of the log that are in use.
fn read_log(program: &Program) -> Result<Vec<i128>> {
    let indexes = HEADER..HEADER + program.get(END)?;
    let step = step!("get_many").and(indexes).to_string();
    numbers(&program.conversation.ask(&step)?)
}

/// Fails unless each step gives numbers or a registry's refusal.
fn all_come_back(program: &Program, steps: &[String]) -> Result<()> {
    for (step, reply) in steps.iter().zip(program.ask_all(steps)?) {
        _ = outcome(&reply).with_context(|| format!("step `{step:.200}`"))?;
    }
    Ok(())
}
