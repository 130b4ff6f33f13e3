//! Random steps, drawn from the table of operations.

use fastrand::Rng;
use num_bigint::BigInt;

use super::case::Case;
use super::edges::EDGES;
use crate::model::Model;
use crate::model::operations::{MERGES, OPERATIONS};
use crate::model::row::{Kind, Kind::*, Meaning, Row};
use crate::step::{Step, step};

/// An edge, a small number or any 64 bits.
fn value(rng: &mut Rng) -> BigInt {
    match rng.u8(..4) {
        0 => EDGES[rng.usize(..EDGES.len())].clone(),
        1 => rng.i64(..).into(),
        _ => rng.i8(-3..8).into(),
    }
}

/// The rows with such a meaning, each as often as it has ways to go wrong.
fn rows(is_wanted: fn(&Meaning) -> bool) -> Vec<&'static Row> {
    let weight = |row: &Row| match row.meaning {
        Meaning::Cell(_) => row.kinds(0).len().pow(2),
        Meaning::Bit(_) => 3,
        _ => 2,
    };
    let wanted = OPERATIONS.iter().filter(|row| is_wanted(&row.meaning));
    wanted.flat_map(|row| vec![row; weight(row)]).collect()
}

fn draw(rng: &mut Rng, rows: &[&Row], argument: &dyn Fn(&mut Rng, Kind) -> BigInt) -> Step {
    let row = rows[rng.usize(..rows.len())];
    let (forms, kinds) = (row.forms(), row.kinds(rng.usize(..3)));
    let arguments = kinds.into_iter().map(|kind| argument(rng, kind)).collect();
    Step::new(&forms[rng.usize(..forms.len())], arguments)
}

/// 100 steps on a small array.
pub fn case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let (size, signed) = (rng.usize(1..6), rng.u8(..2));
    let mut array = || step!("from_list {signed}").and((0..size).map(|_| value(rng)));
    let mut steps = vec![array(), array()];
    let rows = rows(|it| matches!(it, Meaning::Cell(_) | Meaning::Bit(_) | Meaning::Whole(_)));
    // Followed along, so that comparisons often succeed.
    let mut model = Model::new(false);
    steps.iter().for_each(|step| _ = model.reply(step));
    for _ in 0..100 {
        let index = rng.usize(..=size);
        let current = &model.array.cells[index % size];
        let argument = |rng: &mut Rng, kind| match kind {
            Index if rng.u8(..8) == 0 => rng.usize(..size).into(),
            Index => index.into(),
            Bit => rng.usize(..size * 66).into(),
            Expected => current + rng.u8(..2),
            Minimum => current - 2,
            Maximum => current + value(rng),
            Visits => rng.usize(1..=size + 1).into(),
            Fallback => rng.u8(..).into(),
            Flag => rng.u8(..2).into(),
            Merge => MERGES[rng.usize(..MERGES.len())].0.into(),
            _ => value(rng),
        };
        let step = draw(rng, &rows, &argument);
        model.reply(&step);
        steps.push(step);
    }
    steps.push(step!("to_bytes 0"));
    Case::new(format!("random, seed {seed}"), steps)
}

/// Atomic steps on cells 0 and 1 of an unsigned array, with numbers that often meet.
pub fn contending(rng: &mut Rng, count: usize) -> Vec<Step> {
    let rows = rows(|it| matches!(it, Meaning::Cell(_) | Meaning::Bit(_)));
    let argument = |rng: &mut Rng, kind| match kind {
        Index => rng.u8(..2).into(),
        Bit => (rng.u8(..2) * 64 + rng.u8(..4)).into(),
        Expected => rng.u8(..4).into(),
        Amount => rng.i8(-2..3).into(),
        Minimum => 0.into(),
        Maximum => 5.into(),
        _ if rng.u8(..4) == 0 => rng.u8(..4).into(),
        _ => value(rng),
    };
    let step = |_| match rng.u8(..5) {
        0 => step!("word_get {}", rng.u8(..2)),
        _ => draw(rng, &rows, &argument),
    };
    (0..count).map(step).collect()
}
