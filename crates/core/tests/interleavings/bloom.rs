use crate::cells::Cells;
use crate::explorer::{alone, explore};
use crate::source::bloom::Bloom;

const SIZE: usize = 12;
const KEY: u64 = 0x1234_5678;

fn filter() -> Bloom<'static> {
    Bloom::reopen(Cells::all(SIZE))
}

/// For each choice of the block's cells that have the key's bits already.
fn winners(threads: usize, insert: impl Fn() -> bool) -> impl Iterator<Item = usize> {
    let full = alone(&[0; SIZE], || filter().insert(KEY)).1;
    let endings = (0..15).flat_map(move |kept: usize| {
        let cell = |index: usize| full[index] * (kept >> (index % 4) & 1) as u64;
        let memory: Vec<_> = (0..SIZE).map(cell).collect();
        explore(&memory, threads, |_| insert()).endings
    });
    endings.map(|(results, memory)| {
        assert!(alone(&memory, || filter().contains(KEY)).0);
        results.iter().filter(|&&is_new| is_new).count()
    })
}

#[test]
fn one_racer_inserts_a_new_key() {
    for threads in [2, 3] {
        assert!(winners(threads, || filter().insert_new(KEY)).all(|count| count == 1));
    }
}

/// The negative control of the test above.
#[test]
fn looking_and_then_inserting_has_two_winners() {
    let insert = || (!filter().contains(KEY), filter().insert(KEY)).0;
    assert!(winners(2, insert).any(|count| count == 2));
}
