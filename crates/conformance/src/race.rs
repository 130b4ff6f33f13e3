//! Having a runner take steps on several threads at once.

use anyhow::{Context, Result};

use crate::check::Effort;
use crate::dialect::Dialect;
use crate::linearizability::Event;
use crate::runner::{Conversation, Runner};
use crate::step::Step;

/// Runs each script on a thread of its own, all on the runner's current array.
/// In a script, `meet INDEX TOTAL` adds 1 to a cell and spins until it reaches the total.
pub fn run(
    runner: &Runner,
    conversation: &Conversation,
    scripts: &[Vec<Step>],
) -> Result<Vec<Vec<Event>>> {
    for (thread, script) in scripts.iter().enumerate() {
        for step in script {
            let lowered = runner.dialect.line(step)?;
            conversation.send(&format!("thread {thread} {lowered}"));
        }
    }
    conversation.send("run");
    let event = |step: &Step| -> Result<Event> {
        let line = conversation
            .reply()
            .with_context(|| format!("step `{step}`"))?;
        let [start, end, reply] = line
            .splitn(3, ' ')
            .collect::<Vec<_>>()
            .try_into()
            .ok()
            .context("a reply lacks its times")?;
        Ok(Event {
            step: step.clone(),
            reply: reply.to_owned(),
            start: start.parse()?,
            end: end.parse()?,
        })
    };
    scripts
        .iter()
        .map(|script| script.iter().map(event).collect())
        .collect()
}

/// Starts a runner with the array that `step` makes.
pub fn start_with(runner: &Runner, step: &str) -> Result<Conversation> {
    let conversation = runner.start()?;
    conversation.expect(step, "ok")?;
    Ok(conversation)
}

/// How many threads 100 callers get. A JavaScript worker is slow to start, so
/// at scale 1 they share a few.
pub fn crowd(runner: &Runner, effort: Effort) -> usize {
    if runner.dialect == Dialect::JavaScript && effort.scale == 1 {
        4
    } else {
        100
    }
}
