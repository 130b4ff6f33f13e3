//! What the checks on files share.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::Result;

use crate::check::Effort;
use crate::dialect::Dialect;
use crate::runner::{Conversation, Runner};

/// The committed file that every release must open on platforms of that byte order.
pub fn sample(is_big_endian: bool) -> &'static [u8] {
    if is_big_endian {
        include_bytes!("../../cases/version-1-big-endian.aarray")
    } else {
        include_bytes!("../../cases/version-1.aarray")
    }
}

/// Starts a runner on file 0, an unsigned array of four cells.
pub fn start_on_file(runner: &Runner, folder: &Path) -> Result<Conversation> {
    let conversation = runner.start_in(folder)?;
    conversation.expect("open 0 4 0", "ok")?;
    Ok(conversation)
}

/// Starts `count` processes, taking the runners in turn, and waits until all are up.
pub fn start_many(runners: &[Runner], count: usize, folder: &Path) -> Result<Vec<Conversation>> {
    let started: Vec<_> = runners
        .iter()
        .cycle()
        .take(count)
        .map(|runner| runner.start_in(folder))
        .collect::<Result<_>>()?;
    started
        .iter()
        .try_for_each(|conversation| conversation.expect("new 1 0", "ok"))?;
    Ok(started)
}

/// Each runner with the next, so that every runner has both roles.
pub fn pairs(runners: &[Runner]) -> impl Iterator<Item = (&Runner, &Runner)> {
    runners.iter().zip(runners.iter().cycle().skip(1))
}

/// The runner to kill in this round. The BEAM is slow to start, so it has one round in ten.
pub fn victim(runners: &[Runner], round: usize) -> &Runner {
    let is_due = |runner: &&Runner| (runner.dialect == Dialect::Erlang) == round.is_multiple_of(10);
    let due: Vec<_> = runners.iter().filter(is_due).collect();
    due.get(round % due.len().max(1))
        .copied()
        .unwrap_or(&runners[0])
}

/// Sends a step to all at once, then checks each reply.
pub fn all_expect(conversations: &[Conversation], step: &str, expected: &str) -> Result<()> {
    conversations
        .iter()
        .for_each(|conversation| conversation.send(step));
    conversations
        .iter()
        .try_for_each(|conversation| conversation.expect_reply(expected))
}

/// Rounds that each start processes: a few at scale 1, and `many` for each step of a larger one.
pub fn rounds(effort: Effort, few: usize, many: usize) -> usize {
    if effort.scale == 1 {
        few
    } else {
        many * effort.scale
    }
}

/// Root obeys permission bits once it gives up the rights to ignore them. `own` is a file that we made.
pub fn obeying_permissions(runner: &Runner, own: &Path) -> Result<Runner> {
    if own.metadata()?.uid() != 0 {
        return Ok(runner.clone());
    }
    Ok(runner.under(&[
        "setpriv",
        "--bounding-set=-dac_override,-dac_read_search",
        "--inh-caps=-dac_override,-dac_read_search",
    ]))
}
