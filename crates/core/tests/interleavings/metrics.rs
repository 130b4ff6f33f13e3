use std::collections::HashMap;

use crate::cells::Cells;
use crate::explorer::{alone, explore, explore_with};
use crate::hash::round;
use crate::source::metrics::{Missing, NAME, Registry, Update, VALUE, pack};

/// A log of ten short records. The seed is zero.
const SIZE: usize = 16 + 2 * 48;
const TAG: u64 = NAME;

fn registry() -> Registry<'static> {
    Registry::reopen(Cells::all(SIZE))
}

fn create(text: &str) -> usize {
    registry()
        .record(TAG, &[text][..], 1, Missing::Create)
        .unwrap()
}

fn finished() -> Vec<(usize, Vec<u64>)> {
    Vec::from_iter(
        registry()
            .records()
            .map(|it| (it.offset, it.texts.values().collect())),
    )
}

/// Two texts of three cells that start alike and have one hash.
fn twins() -> [String; 2] {
    let mut seen = HashMap::new();
    let hash = |text: &str| pack(text.as_bytes()).fold(round(0, TAG), round) >> 36;
    let mut texts = (0..).map(|number| format!("alike-{number:06x}"));
    texts
        .find_map(|text| Some([seen.insert(hash(&text), text.clone())?, text]))
        .unwrap()
}

/// Each thread gets its own text's record, and no room is wasted. Wherever they all
/// die, only whole records are seen, and another thread can go on.
fn race(texts: &[&str]) {
    let explored = explore(&[0; SIZE], texts.len(), |thread| create(texts[thread]));
    let cells = |text: &str| Vec::from_iter(pack(text.as_bytes()));
    for (offsets, memory) in explored.endings {
        let mut expected = Vec::from_iter(
            offsets
                .into_iter()
                .zip(texts.iter().map(|text| cells(text))),
        );
        expected.sort();
        expected.dedup();
        assert_eq!(alone(&memory, finished).0, expected);
        assert_eq!(alone(&memory, || create("next")).0, 16 + 8 * expected.len());
        assert!(expected.iter().all(|one| {
            expected
                .iter()
                .all(|other| (one.0 == other.0) == (one.1 == other.1))
        }));
    }
    for memory in explored.memories {
        let (seen, _) = alone(&memory, finished);
        assert!(
            seen.iter()
                .all(|record| texts.iter().any(|text| cells(text) == record.1))
        );
        let (offset, after) = alone(&memory, || create(texts[0]));
        let own = alone(&after, finished)
            .0
            .into_iter()
            .filter(|record| record.1 == cells(texts[0]));
        assert!(own.map(|record| record.0).eq([offset]));
    }
}

#[test]
fn racers_for_one_key_share_a_record() {
    race(&["a longer key"; 2]);
    race(&["a"; 3]);
}

#[test]
fn racers_for_other_keys_do_not() {
    race(&["a", "b"]);
    race(&["a", "b", "a"]);
}

#[test]
fn nor_do_those_whose_keys_have_one_hash() {
    let [one, other] = &twins();
    race(&[one, other]);
    race(&[one, other, one]);
}

/// Whether every copy that is made beside a writer can go on as a registry: each key
/// then has one record, which an export sees.
fn copies_work(copy: impl Fn(Cells<'static>)) -> bool {
    let texts = ["a longer key", "b"];
    let explored = explore_with(Some(2), &[0; 2 * SIZE], 2, |thread| match thread {
        0 => copy(Cells::all(2 * SIZE).window(SIZE, SIZE)),
        _ => _ = texts.map(create),
    });
    explored.endings.into_iter().all(|(_, memory)| {
        let (offsets, after) = alone(&memory[SIZE..], || ["c", texts[1], texts[0]].map(create));
        let records = alone(&after, finished).0;
        records.len() == 3 && records.iter().all(|record| offsets.contains(&record.0))
    })
}

#[test]
fn a_copy_beside_a_writer_is_a_registry() {
    assert!(copies_work(|target| registry().copy_into(target)));
}

/// The negative control of the test above.
#[test]
fn one_that_goes_cell_by_cell_is_not() {
    assert!(!copies_work(|target| {
        target
            .each()
            .zip(Cells::all(SIZE).values())
            .for_each(|(cell, value)| cell.set(value));
    }));
}

/// The offset of the one record, which has the value 1 at first.
const SERIES: usize = 16;

/// Runs each thread's work on that record. Gives every way in which the race can end: the
/// threads' results, whether the record is removed, and its value.
fn endings(threads: usize, work: impl Fn(usize) -> bool) -> Vec<(Vec<bool>, bool, u64)> {
    let (_, memory) = alone(&[0; SIZE], || add(create("a"), 1));
    let endings = explore(&memory, threads, work).endings.into_iter();
    Vec::from_iter(endings.map(|(results, memory)| {
        let is_removed = alone(&memory, || registry().is_removed(SERIES)).0;
        (results, is_removed, memory[SERIES + VALUE])
    }))
}

fn add(series: usize, amount: u64) {
    registry().update(0, series, Update::Add, amount);
}

/// Whether the old value is always gone, and a value that stays is always in the export.
fn no_update_is_hidden(update: impl Fn(u64)) -> bool {
    let endings = endings(3, |thread| {
        match thread {
            0 => _ = registry().remove_series(SERIES),
            _ => update(10 * thread as u64),
        }
        true
    });
    let is_right =
        |&(_, is_removed, value): &(_, bool, u64)| value % 10 == 0 && !(is_removed && value != 0);
    endings.iter().all(is_right)
}

#[test]
fn an_update_that_races_with_a_removal_is_exported_or_removed() {
    assert!(no_update_is_hidden(|amount| add(SERIES, amount)));
}

/// The negative control of the test above.
#[test]
fn an_update_that_looks_for_the_mark_first_can_be_hidden() {
    assert!(!no_update_is_hidden(|amount| {
        add(SERIES, 0);
        let value = Cells::all(SIZE).cell(SERIES + VALUE).unwrap();
        value.fetch(crate::Operation::Add, amount);
    }));
}

#[test]
fn of_two_racing_removals_one_counts_the_series() {
    for (counted, is_removed, value) in endings(2, |_| registry().remove_series(SERIES)) {
        assert!(counted[0] != counted[1] && is_removed && value == 0);
    }
}
