//! One structure in a file, shared by programs of different adapters.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use super::races::exactly_fifty;
use crate::cases::structures::random::{bloom_step, histogram_step, limiter_step};
use crate::cases::structures::script::{SECOND, START, YEAR};
use crate::check::Effort;
use crate::dialect::Dialect;
use crate::model::Model;
use crate::model::structures::limiter::SEED;
use crate::replay::agrees;
use crate::runner::{Conversation, Runner, numbers};
use crate::scratch;
use crate::step::{Step, step};

/// A process, and the runner that it is of.
type Program<'a> = (&'a Runner, Conversation);

/// At least `count` processes, and one of each runner.
fn start<'a>(runners: &'a [Runner], count: usize, folder: &Path) -> Result<Vec<Program<'a>>> {
    let each = runners.iter().cycle().take(count.max(runners.len()));
    each.map(|runner| Ok((runner, runner.start_in(folder)?)))
        .collect()
}

/// Sends each program its steps at once, and gives each one's replies.
fn together(programs: &[Program], steps: impl Fn(usize) -> Vec<Step>) -> Result<Vec<Vec<String>>> {
    for (number, (runner, conversation)) in programs.iter().enumerate() {
        let lines = steps(number).into_iter().map(|it| runner.dialect.line(&it));
        conversation.send(&lines.collect::<Result<Vec<_>>>()?.join("\n"));
    }
    let replies = |(number, (_, conversation)): (usize, &Program)| {
        steps(number).iter().map(|_| conversation.reply()).collect()
    };
    programs.iter().enumerate().map(replies).collect()
}

/// The program takes the step, and must reply as the model does.
fn follow((runner, conversation): &Program, model: &mut Model, step: &Step) -> Result<()> {
    let actual = conversation.ask(&runner.dialect.line(step)?)?;
    model.doubles = runner.dialect == Dialect::JavaScript;
    let expected = model.reply(step);
    ensure!(
        agrees(&actual, &expected),
        "{}, `{step:.200}`: expected `{expected:.200}`, actual `{actual:.200}`",
        runner.name
    );
    Ok(())
}

/// Opens a file of the size that the structure needs in every program, and in the model.
fn open(programs: &[Program], file: usize, name: &str, parameters: &str) -> Result<Model> {
    let mut model = Model::new(false);
    let size = numbers(&model.reply(&step!("{name}_size_for {parameters}")))?[0];
    model.reply(&step!("new {size} 0"));
    for (_, conversation) in programs {
        conversation.expect(&format!("open {file} {size} 0"), "ok")?;
    }
    Ok(model)
}

/// Each step goes to a random program, and one model follows them all.
pub fn taking_turns(runners: &[Runner], effort: Effort) -> Result<()> {
    let (folder, rng) = (scratch::folder()?, &mut Rng::with_seed(effort.seed));
    let programs = start(runners, 2, folder.path())?;
    let kinds = [
        ("limiter", "5 3 1000 4"),
        ("histogram", "2"),
        ("bloom", "200 0.01"),
    ];
    for (file, (name, parameters)) in kinds.into_iter().enumerate() {
        let mut model = open(&programs, file, name, parameters)?;
        let (lay_over, mut now) = (step!("{name}_lay_over {parameters}"), START);
        // Each kind is laid out by another program, and the model adopts the seed that it chose.
        let (runner, first) = &programs[file % programs.len()];
        first.expect(&runner.dialect.line(&lay_over)?, "ok")?;
        model.reply(&lay_over);
        if name == "limiter" {
            for index in [1, SEED] {
                let get = runner.dialect.line(&step!("word_get {index}"))?;
                let cell = numbers(&first.ask(&get)?)?[0];
                model.reply(&step!("set {index} {cell}"));
            }
        }
        for program in &programs {
            follow(program, &mut model, &lay_over)?;
        }
        for _ in 0..150 * effort.scale {
            let step = match name {
                "limiter" => limiter_step(rng, SECOND / 3, 4, &mut now),
                "histogram" => histogram_step(rng),
                _ => bloom_step(rng),
            };
            follow(&programs[rng.usize(..programs.len())], &mut model, &step)?;
        }
        for program in &programs {
            follow(program, &mut model, &step!("cells"))?;
        }
    }
    drop(programs);
    reopened_after_a_year(runners, folder.path())
}

/// Each program finds the limiter a year after the one before it has ended.
fn reopened_after_a_year(runners: &[Runner], folder: &Path) -> Result<()> {
    for (years, runner) in (0..).zip(runners.iter().chain(&runners[..1])) {
        let (conversation, now) = (runner.start_in(folder)?, START + years * YEAR);
        conversation.expect("open 3 32 0", "ok")?;
        conversation.expect("limiter_lay_over 5 5 1000 5", "ok")?;
        for (cost, expected) in [(5, "ok allowed 0"), (1, "ok denied 200")] {
            let take = step!("limiter_take_at {cost} {now} 'a'");
            conversation.expect(&runner.dialect.line(&take)?, expected)?;
        }
        conversation.finish()?;
    }
    Ok(())
}

/// Half of the programs ask for another period, and one choice must win whole.
/// Then all take from one key by the wall clock.
pub fn racing(runners: &[Runner], effort: Effort) -> Result<()> {
    let folder = scratch::folder()?;
    let programs = start(runners, 4, folder.path())?;
    for file in 0..10 * effort.scale {
        // So many cells that the programs are still scanning them when the first has finished.
        open(&programs, file, "limiter", "20000 1 1 1")?;
        let period = |number: usize| [86_400_000, 172_800_000][(number + file) % 2];
        let lay_over = |number| vec![step!("limiter_lay_over 20000 1 {} 50", period(number))];
        let replies = together(&programs, lay_over)?;
        let winner = numbers(&programs[0].1.ask("get 4")?)?[0];
        for (number, reply) in replies.iter().flatten().enumerate() {
            let expected = ["error mismatch 2", "ok"][usize::from(period(number) == winner)];
            ensure!(reply == expected, "file {file} has {winner}: {replies:?}");
        }
        let takes = |_| {
            let meet = step!("meet 12 {}", programs.len());
            [vec![meet], vec![step!("limiter_take 1 'a'"); 25]].concat()
        };
        let replies = together(&programs, takes)?;
        exactly_fifty(replies.iter().flat_map(|replies| &replies[1..]))
            .with_context(|| format!("file {file}"))?;
    }
    Ok(())
}
