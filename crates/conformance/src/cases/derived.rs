//! The cases that follow from the kinds of each operation's arguments.

use num_bigint::BigInt;

use super::case::Case;
use super::edges::EDGES;
use crate::model::operations::OPERATIONS;
use crate::model::row::{Kind, Kind::*, Meaning, Row};
use crate::number::list;
use crate::step::{Step, step};

const STARTS: &str = "0 1 -1 2^31 2^32-1 2^53 2^53+1 2^63-1 2^63 2^63+1";
const BAD_INDEXES: &str =
    "-1 4 256 2^29 2^31 2^32 2^32+1 2^38 2^53 2^61 2^63 2^64 2^64+1 -2^32 -2^64 2^200";
const PLACES: &str = "0 1 31 32 63 64 65 2^32 2^64 -1 -63 -64 -2^64";
const HALVES: &str = "0 1 2 -1 2^31 2^32+1 2^32+2";

pub fn all(signed: u8) -> Vec<Case> {
    let mut cases = vec![Case::new("bad indexes", bad_indexes(signed))];
    for row in OPERATIONS {
        let (name, kinds) = (row.name, row.kinds(0));
        match row.meaning {
            // With no limit on its time, it would not return.
            Meaning::Waiting(_) if !kinds.contains(&Milliseconds) => {}
            Meaning::Cell(_) | Meaning::Waiting(_) => {
                for (position, kind) in kinds.into_iter().enumerate() {
                    if matches!(kind, Value | Expected | Amount | Minimum | Maximum) {
                        let name = format!("edges of {name}'s argument {position}");
                        cases.push(Case::new(name, on_edge_pairs(row, position, signed)));
                    }
                }
            }
            Meaning::Math(_) => {
                cases.push(Case::new(format!("edges of {name}"), math(row, signed)));
            }
            _ => {}
        }
    }
    cases
}

/// Arguments that let the one at `position` decide the result.
fn beside(kinds: &[Kind], position: usize) -> Vec<BigInt> {
    let usual = |&kind: &Kind| match (kind, kinds[position]) {
        (Amount, Maximum) => "-1",
        (Minimum, Amount) => "-2^63",
        (Maximum, Amount) => "2^64-1",
        (Maximum, _) => "2^63-1",
        (Index | Minimum | Milliseconds | Flag | Merge, _) => "0",
        (Bit | Replacement, _) => "7",
        (Fallback, _) => "9",
        _ => "1",
    };
    list(&kinds.iter().map(usual).collect::<Vec<_>>().join(" "))
}

fn with(name: &str, arguments: &[BigInt], position: usize, value: &BigInt) -> Step {
    let mut step = Step::new(name, arguments.to_vec());
    step.arguments[position] = value.clone();
    step
}

/// Each edge as the argument, on each edge that a cell can hold, in both forms.
fn on_edge_pairs(row: &Row, position: usize, signed: u8) -> Vec<Step> {
    let (usual, forms) = (beside(&row.kinds(0), position), row.forms());
    let (mut steps, get) = (vec![step!("new 1 {signed}")], step!("word_get 0"));
    for start in list(STARTS) {
        let set = step!("word_set 0 {start}");
        for value in EDGES.iter() {
            for form in &forms {
                let step = with(form, &usual, position, value);
                steps.extend([set.clone(), step, get.clone()]);
            }
        }
    }
    steps
}

/// Each operation with each bad index. In a list, it comes after a good one.
fn bad_indexes(signed: u8) -> Vec<Step> {
    let mut steps = vec![step!("from_list {signed} 1 2 3 4")];
    for index in list(BAD_INDEXES) {
        for row in OPERATIONS {
            let kinds = row.kinds(2);
            if let Some(position) = kinds.iter().rposition(|kind| matches!(kind, Index | Bit)) {
                let usual = beside(&kinds, position);
                let forms = row.forms().into_iter();
                steps.extend(forms.map(|form| with(&form, &usual, position, &index)));
            }
        }
        steps.push(step!("to_list"));
    }
    steps
}

/// Every combination of the edges of its arguments.
fn math(row: &Row, signed: u8) -> Vec<Step> {
    let mut steps = vec![Step::new(row.name, vec![signed.into()])];
    for kind in &row.kinds(0)[1..] {
        let edges = match kind {
            Places => list(PLACES),
            Half => list(HALVES),
            _ => EDGES.clone(),
        };
        let longer = |step: &Step| {
            let each = edges.iter().map(|edge| step.clone().and([edge.clone()]));
            each.collect::<Vec<_>>()
        };
        steps = steps.iter().flat_map(longer).collect();
    }
    steps
}
