//! The checks that know a registry's cells, from docs/layouts.md.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::protocol::{Call, Family, Program, Shape};
use super::stated::{EXPORT, calls};
use crate::step::step;

/// The committed file, which has had the stated calls.
pub const SAMPLE: &[u8] = include_bytes!("../../cases/metrics-1.aarray");

const SEED: i128 = 3;
const END: i128 = 8;
const HEADER: i128 = 16;

/// Its series are found where they are, and not made again.
pub fn check_sample(program: &Program) -> Result<()> {
    program.expect("metrics_lay_over 1", "ok")?;
    program.exports(EXPORT)?;
    let end = program.get(END)?;
    calls()
        .iter()
        .try_for_each(|call| program.run(call).map(drop))?;
    ensure!(program.get(END)? == end && program.export()?.contains("jobs -10\n"));
    Ok(())
}

pub fn sample(program: &Program) -> Result<()> {
    let cells = SAMPLE[4096..][..8 * 3136].iter().copied();
    program.expect(&step!("from_bytes 0 0").and(cells).to_string(), "ok")?;
    check_sample(program)
}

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
        let piece = value
            .bytes()
            .rfold(1, |cell, byte| cell << 8 | u64::from(byte));
        [HEADER as u64, piece, 1].into_iter().fold(seed, mix) >> 36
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
    super::stated::export(program)?;
    let end = HEADER + program.get(END)?;
    for turn in 0..40 {
        // The log's end, the log, or any cell after the header.
        let index = [
            END,
            rng.i128(HEADER..end),
            rng.i128(HEADER..end),
            rng.i128(HEADER..3136),
        ][rng.usize(..4)];
        let value = [
            rng.i128(0..40),
            rng.i128(0..4000),
            program.get(rng.i128(HEADER..end))?,
            rng.i128(0..1 << 64),
        ][rng.usize(..4)];
        program.expect(&format!("set {index} {value}"), "ok")?;
        let call = &calls()[turn % 8];
        let fresh = call.values.iter().map(|_| turn.to_string()).collect();
        _ = program.ask(&Call {
            values: fresh,
            ..call.clone()
        })?;
        _ = program.ask(call)?;
        _ = program.ask(&Call {
            action: "read",
            ..call.clone()
        })?;
        program.export()?;
    }
    Ok(())
}

/// Chance seldom hits the few cells that hold an offset, so this spoils each in turn,
/// with a number that is too large for a double to count down from.
pub fn each_cell_overwritten(program: &Program) -> Result<()> {
    super::stated::export(program)?;
    for index in HEADER..HEADER + program.get(END)? {
        let held = program.get(index)?;
        program.expect(&format!("set {index} {}", 1_u64 << 62), "ok")?;
        for call in &calls() {
            _ = program.ask(call)?;
        }
        program.export()?;
        program.expect(&format!("set {index} {held}"), "ok")?;
    }
    Ok(())
}
