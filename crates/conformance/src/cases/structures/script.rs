//! Writes a case by asking the model.

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::cases::case::Case;
use crate::cases::stated::expand;
use crate::model::Model;
use crate::model::structures::header::{Layout, read};
use crate::model::structures::limiter::{LAYOUT, SEED};
use crate::runner::numbers;
use crate::step::{Step, step};

/// A time in 2023, in microseconds.
pub const START: i128 = 1_700_000_000_123_457;
pub const SECOND: i128 = 1_000_000;
pub const YEAR: i128 = 365 * 86_400 * SECOND;

/// A case's name, and what writes it.
pub type Writer = (&'static str, fn(&mut Script) -> Result<()>);

pub struct Script {
    pub rng: Rng,
    pub model: Model,
    steps: Vec<Step>,
    replies: Vec<String>,
}

impl Script {
    pub fn write(name: &str, seed: u64, work: impl Fn(&mut Self) -> Result<()>) -> Result<Case> {
        let mut script = Self {
            rng: Rng::with_seed(seed),
            model: Model::new(false),
            steps: Vec::new(),
            replies: Vec::new(),
        };
        work(&mut script).with_context(|| format!("the model fails case \"{name}\""))?;
        script.ask(step!("cells"));
        Ok(Case {
            replies: Some(script.replies),
            ..Case::new(name, script.steps)
        })
    }

    /// Adds a step, and gives the model's reply. A limiter that has just chosen
    /// its seed is opened once as it is, and then gets one that the model knows.
    pub fn ask(&mut self, step: Step) -> String {
        let reply = self.model.reply(&step);
        let lays_out = matches!(step.name.as_str(), "limiter_new" | "limiter_lay_over");
        self.steps.push(step);
        self.replies.push(reply.clone());
        if lays_out && reply == "ok" && read(&self.model.array, SEED) == 1.into() {
            let seed = self.rng.u64(2..);
            self.ask(step!("limiter_open"));
            self.ask(step!("word_set {SEED} {seed}"));
            self.seal(&LAYOUT);
        }
        reply
    }

    /// Makes the seal right for whatever the header holds.
    pub fn seal(&mut self, layout: &Layout) {
        self.ask(step!("word_set 1 {}", layout.seal(&self.model.array)));
    }

    pub fn expect(&mut self, step: Step, expected: &str) -> Result<()> {
        let (shown, actual) = (step.to_string(), self.ask(step));
        ensure!(
            actual == expand(expected),
            "`{shown:.200}` gives `{actual:.200}`, not `{expected:.200}`"
        );
        Ok(())
    }

    /// The numbers of an `ok` reply.
    pub fn numbers(&mut self, step: Step) -> Result<Vec<i128>> {
        numbers(&self.ask(step))
    }

    /// Fails unless the step gives an error, and leaves every cell as it was.
    pub fn expect_refusal(&mut self, step: Step) -> Result<()> {
        let (shown, before) = (step.to_string(), self.model.array.clone());
        let reply = self.ask(step);
        ensure!(reply.starts_with("error"), "`{shown}` gives `{reply}`");
        ensure!(self.model.array == before, "`{shown}` changes cells");
        self.ask(step!("cells"));
        Ok(())
    }
}
