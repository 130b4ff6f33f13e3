//! The cases: stated ones, those that follow from the table of operations,
//! longer scripts, and seeded random sequences.

pub mod case;
mod derived;
mod edges;
pub mod random;
mod scripted;
pub mod stated;
pub mod structures;

use case::Case;

/// Every case on arrays, with `count` random ones.
pub fn all(seed: u64, count: usize) -> Vec<Case> {
    let stated = stated::read(stated::ARRAYS);
    let mut cases: Vec<_> = stated.into_iter().map(|(case, _)| case).collect();
    for (signed, suffix) in [(0, ", unsigned"), (1, ", signed")] {
        for mut case in derived::all(signed)
            .into_iter()
            .chain(scripted::all(signed))
        {
            case.name += suffix;
            cases.push(case);
        }
    }
    cases.extend((0..count as u64).map(|number| random::case(seed.wrapping_add(number))));
    cases
}
