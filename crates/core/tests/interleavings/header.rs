//! Each field doubles the states, so this lays out a small structure of its own:
//! two parameters, a seed, and one cell of data.

use crate::cells::Cells;
use crate::explorer::{alone, explore};
use crate::structure::header::{Draft, check, read};
use crate::structure::{Kind, Parameter, StructureError};

const SEED: usize = 4;
const DATA: usize = 5;
const SIZE: usize = 6;

/// Lays the structure out and uses it. Gives the seed that it has.
fn lay_over((size, keys, burst): (usize, u64, u64), seed: u64) -> Result<u64, StructureError> {
    let cells = Cells::all(SIZE);
    let draft = Draft::begin(cells, Kind::Limiter, size, SEED)?;
    draft.agree(2, Parameter::Keys, keys)?;
    draft.agree(3, Parameter::Burst, burst)?;
    draft.offer(SEED, seed);
    draft.seal()?;
    _ = cells.cell(DATA).unwrap().compare_exchange(0, 1);
    Ok(read(cells, SEED))
}

#[test]
fn a_header_is_one_racers_whole_choice_and_a_dead_racer_blocks_nobody() {
    for rival in [(SIZE, 1, 1), (SIZE, 1, 2), (SIZE, 2, 2), (SIZE + 1, 9, 1)] {
        let choices = [(SIZE, 1, 1), rival];
        let work = |thread: usize| lay_over(choices[thread], 5 + thread as u64);
        let explored = explore(&[0; SIZE], 2, work);
        let open = || check(Cells::all(SIZE), Kind::Limiter, SEED);

        for (results, memory) in explored.endings {
            assert_eq!(alone(&memory, open).0, Ok(()));
            for ((_, keys, burst), result) in choices.into_iter().zip(results) {
                match result {
                    Ok(seed) => assert_eq!(memory[2..=SEED], [keys, burst, seed]),
                    Err(StructureError::Mismatch { .. } | StructureError::WrongSize { .. }) => {
                        assert_ne!(memory[2..SEED], [keys, burst]);
                    }
                    Err(error) => panic!("{error}"),
                }
            }
        }
        for memory in explored.memories {
            let opened = alone(&memory, open).0;
            assert!(matches!(opened, Ok(()) | Err(StructureError::NotLaidOut)));
            assert!((0..2).any(|thread| alone(&memory, || work(thread)).0.is_ok()));
        }
    }
}
