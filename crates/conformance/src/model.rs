//! Says what each step must reply, in unbounded integers.

pub mod operations;
mod reply;
pub mod row;
mod state;
pub mod structures;

use num_traits::Zero;

use crate::number::{append, round};
use crate::step::Step;
use reply::{Outcome, Reply};
use row::{Meaning, Row};
use state::Cell;
pub use state::State as Model;

/// The operations on arrays, and those of each structure.
pub const TABLES: [&[Row]; 4] = [
    operations::OPERATIONS,
    structures::limiter::OPERATIONS,
    structures::histogram::OPERATIONS,
    structures::bloom::OPERATIONS,
];

/// The step's row. The steps that only drive threads and files have none.
pub fn row_of(step: &Step) -> Option<&'static Row> {
    let name = step.operation();
    TABLES.into_iter().flatten().find(|row| row.name == name)
}

impl Model {
    pub fn new(doubles: bool) -> Self {
        Self {
            doubles,
            ..Self::default()
        }
    }

    /// Takes the step and gives the line that a runner must print.
    pub fn reply(&mut self, step: &Step) -> String {
        let rounds = self.doubles && !step.is_exact();
        let (Ok(reply) | Err(reply)) = self.take(step, rounds);
        let Reply { words, mut numbers } = reply;
        if rounds {
            numbers = numbers.iter().map(round).collect();
        }
        let mut line = words.to_owned();
        append(&mut line, &numbers);
        line
    }

    fn take(&mut self, step: &Step, rounds: bool) -> Outcome {
        let row = row_of(step).unwrap_or_else(|| panic!("the model has no step {}", step.name));
        let mut arguments = step.arguments.clone();
        if rounds {
            arguments = arguments.iter().map(round).collect();
        } else if step.is_exact() {
            row.read_words(&mut arguments, self.array.signed);
        }
        match row.meaning {
            Meaning::Making(meaning) | Meaning::Whole(meaning) => meaning(self, &arguments),
            Meaning::Cell(meaning) | Meaning::Waiting(meaning) => {
                let index = self.array.index(&arguments[0])?;
                let mut cell = Cell {
                    old: self.array.cells[index].clone(),
                    array: &mut self.array,
                    index,
                    rounds,
                };
                meaning(&mut cell, &arguments[1..])
            }
            Meaning::Bit(change) => operations::bits(self, &arguments, change),
            Meaning::Math(meaning) => meaning(!arguments[0].is_zero(), &arguments[1..]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_are_rounded_on_the_way_out_only() {
        let mut model = Model::new(true);
        let replies = ["new 1 1", "set 0 2^53", "add 0 1", "get 0", "word_get 0"]
            .map(|text| model.reply(&Step::parse(text)));
        assert_eq!(replies[3..], ["ok 9007199254740992", "ok 9007199254740993"]);
    }
}
