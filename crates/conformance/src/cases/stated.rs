//! The cases in `cases/stated.txt`, whose replies are written there.

use super::case::Case;
use crate::number;
use crate::step::Step;

/// Each case, with its replies.
pub fn all() -> Vec<(Case, Vec<String>)> {
    let blocks = include_str!("../../cases/stated.txt").split("\ncase ");
    blocks.skip(1).map(read).collect()
}

fn read(block: &str) -> (Case, Vec<String>) {
    let expand = |word: &str| number::parse(word).map_or(word.to_owned(), |n| n.to_string());
    let mut lines = block.lines();
    let name = lines.next().expect("a case has a name");
    let (steps, replies) = lines
        .filter_map(|line| line.split_once(" => "))
        .map(|(step, reply)| {
            let words: Vec<_> = reply.split(' ').map(expand).collect();
            (Step::parse(step), words.join(" "))
        })
        .unzip();
    (Case::new(name, steps), replies)
}

#[cfg(test)]
mod tests {
    use crate::model::Model;

    #[test]
    fn the_model_gives_the_stated_results() {
        let mut steps = 0;
        for (case, replies) in super::all() {
            let mut model = Model::new(false);
            for (step, stated) in case.steps.iter().zip(replies) {
                assert_eq!(model.reply(step), stated, "{}: {step}", case.name);
                steps += 1;
            }
        }
        assert!(steps > 50);
    }
}
