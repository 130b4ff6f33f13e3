//! The cases in the text files of `cases/`, whose replies are written there.

use super::case::Case;
use crate::number;
use crate::step::Step;

pub const ARRAYS: &str = include_str!("../../cases/stated.txt");
pub const STRUCTURES: &str = include_str!("../../cases/structures.txt");

/// Each case, with its replies.
pub fn read(text: &str) -> Vec<(Case, Vec<String>)> {
    text.split("\ncase ").skip(1).map(case).collect()
}

/// A reply as a runner prints it, from one whose numbers are written as a step's are.
pub fn expand(reply: &str) -> String {
    let start = reply.find(|letter: char| letter.is_ascii_digit() || letter == '-');
    let (words, numbers) = reply.split_at(start.unwrap_or(reply.len()));
    let mut line = words.trim_end().to_owned();
    number::append(&mut line, &number::list(numbers));
    line
}

fn case(block: &str) -> (Case, Vec<String>) {
    let mut lines = block.lines();
    let name = lines.next().expect("a case has a name");
    let (steps, replies) = lines
        .filter_map(|line| line.split_once(" => "))
        .map(|(step, reply)| (Step::parse(step), expand(reply)))
        .unzip();
    (Case::new(name, steps), replies)
}

#[cfg(test)]
mod tests {
    use crate::model::Model;

    #[test]
    fn the_model_gives_the_stated_results() {
        let mut steps = 0;
        for (case, replies) in super::read(super::ARRAYS) {
            let mut model = Model::new(false);
            for (step, stated) in case.steps.iter().zip(replies) {
                assert_eq!(model.reply(step), stated, "{}: {step}", case.name);
                steps += 1;
            }
        }
        assert!(steps > 50);
    }
}
