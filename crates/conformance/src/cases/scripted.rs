//! Cases in which several operations work together, or sizes matter.

use super::case::Case;
use super::edges::EDGES;
use crate::model::operations::MERGES;
use crate::step::{Step, step, steps};

pub fn all(signed: u8) -> Vec<Case> {
    vec![
        Case::new("edges in bulk", edges_in_bulk(signed)),
        Case::new("bad sizes", bad_sizes(signed)),
        Case::new("waiters", waiters(signed)),
        Case::new("long lists", long_lists(signed)),
    ]
}

fn edges_in_bulk(signed: u8) -> Vec<Step> {
    let all = step!("from_list {signed}").and(EDGES.iter().cloned());
    let reversed = step!("from_list {signed}").and(EDGES.iter().rev().cloned());
    let mut script = vec![all.clone()];
    script.extend(steps(
        "size; signedness; is_lock_free; to_list; fold; sum; count_ones; to_bytes 0; to_bytes 1",
    ));
    for index in 0..EDGES.len() {
        script.extend(steps(&format!(
            "get {index}; get_or {index} 9; word_get_or {index} 9"
        )));
    }
    for (code, _) in MERGES {
        script.extend([reversed.clone(), all.clone()]);
        script.extend(steps(&format!(
            "merge {code}; to_bytes 0; merge_self {code}; to_bytes 0"
        )));
    }
    for edge in EDGES.iter() {
        script.extend(steps(&format!(
            "fill {edge}; add_many 0 {edge} 1 1 0 {edge}; word_get 0; word_get 1; \
            get_many 1 0 1; sum; drain"
        )));
    }
    for order in 0..2 {
        script.push(step!("from_bytes {signed} {order}").and(240..=255));
        script.extend(steps("word_get 0; to_bytes 1"));
    }
    script
}

fn bad_sizes(signed: u8) -> Vec<Step> {
    let sizes = "1 0 -1 -2^64 2^32+1 2^40 2^61 2^64 2^64+1 2^200".split(' ');
    let mut script: Vec<_> = sizes.map(|size| step!("new {size} {signed}")).collect();
    script.push(step!("from_list {signed}"));
    script.extend([0, 1, 7, 9, 15].map(|length| step!("from_bytes {signed} 0").and(0..length)));
    for size in ["3", "0", "-2^64"] {
        script.extend(steps(&format!(
            "new_lenient {size} {signed}; signedness; to_list"
        )));
    }
    script
}

fn waiters(signed: u8) -> Vec<Step> {
    steps(&format!(
        "from_list {signed} -1 0; wait_forever 0 1; word_wait_forever 0 2^32-1; wait 1 0 1; \
        wait_async 0 -1; wait_async 0 -1; word_wait_async 0 2^64-1; wait_async 0 2^64; \
        wait_async 0 -1; wait_async 1 0; set 0 5; notify 0 0; notify 0 -1; notify 0 1; \
        notify 0 2; notify 0 2^64; notify_all 0; notify_all 1"
    ))
}

/// Long enough for a dirty scheduler on the BEAM and several scratch pages in wasm.
fn long_lists(signed: u8) -> Vec<Step> {
    const SIZE: i64 = 17_000;
    let values = (0..SIZE).map(|index| index * 0x1_0000_0001);
    let add_many = step!("add_many").and((0..SIZE).flat_map(|index| [index * 7 % SIZE, index]));
    let get_many = step!("get_many").and((0..SIZE).rev());
    let with_bits = |name| Step::parse(name).and((0..SIZE).map(|index| index * 61));
    [
        vec![
            step!("from_list {signed}").and(values),
            add_many.clone().and([SIZE, 1]),
            with_bits("bit_set_many").and([-1]),
            get_many.clone().and([SIZE]),
            with_bits("bit_test_many"),
            step!("to_list"),
            add_many,
            with_bits("bit_set_many"),
        ],
        steps("count_ones; fold; fold_until 1025"),
        vec![
            get_many,
            step!("from_bytes {signed} 1").and((0..SIZE * 8).map(|at| at % 251)),
        ],
        steps("merge 4; to_bytes 0; drain; sum"),
    ]
    .into_iter()
    .flatten()
    .collect()
}
