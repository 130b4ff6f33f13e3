//! Opening a structure by its path, as a service does at each start.

use std::fs;

use anyhow::{Result, ensure};

use crate::check::Effort;
use crate::replay::agrees;
use crate::runner::Runner;
use crate::scratch;
use crate::step::Step;

/// `limiter_open_file FILE KEYS LIMIT PERIOD BURST GIVEN` prefers the given rate if the last is 1.
/// File 4 has the header of a creator that died after it wrote its limit.
const RESTARTS: &str = "limiter_open_file 0 10 10 3600000 10 0 => ok
    limiter_take 10 'a' => ok allowed 0
    limiter_open_file 0 10 9 3600000 9 0 => ok
    limiter_rate 0 0 0 => ok 10 10 3600000 10
    limiter_open_file 0 10 30 3600000 30 1 => ok
    limiter_peek 0 'a' => ok allowed 20
    limiter_open_file 0 10 9 3600000 9 1 => ok
    limiter_peek 0 'a' => ok allowed 0
    limiter_open_file 0 10 10 3600000 10 0 => ok
    limiter_rate 0 0 0 => ok 10 9 3600000 9
    limiter_open_file 0 10 10 3600000 10 1 => ok
    limiter_rate 0 0 0 => ok 10 10 3600000 10
    limiter_open_file 0 9 10 3600000 10 1 => error mismatch 0
    limiter_open_file 0 1000 5 1000 5 1 => error mismatch 0
    limiter_open_file 0 10 5000 1 10 1 => error too_fast
    histogram_open_file 0 1 => error wrong_kind 1
    histogram_open_file 1 1 => ok
    histogram_record 5 => ok
    histogram_open_file 1 2 => error mismatch 4
    histogram_open_file 1 1 => ok
    histogram_count => ok 1
    bloom_open_file 2 100 0.01 => ok
    bloom_insert_new 'a' => ok 1
    bloom_open_file 2 1000 0.01 => error mismatch 5
    bloom_open_file 2 100 0.01 => ok
    bloom_insert_new 'a' => ok 0
    limiter_open_file 3 10 0 1000 5 0 => error invalid_parameter 1
    limiter_open_file 4 10 7 1000 5 0 => ok
    set 1 0 => ok
    add_many 4 -1000 5 -5 => ok
    set 7 0 => ok
    set 8 0 => ok
    set 9 0 => ok
    limiter_open_file 4 10 2 1000 2 0 => ok
    limiter_rate 0 0 0 => ok 10 2 1000 2
    limiter_open_file 5 10 2 1000 2 0 => error not_array_file";

pub fn by_path(runner: &Runner, _: Effort) -> Result<()> {
    let folder = scratch::folder()?;
    fs::write(folder.path().join("5"), [7; 5000])?;
    let conversation = runner.start_in(folder.path())?;
    for (step, expected) in RESTARTS.lines().filter_map(|line| line.split_once(" => ")) {
        let actual = conversation.ask(&runner.dialect.line(&Step::parse(step))?)?;
        ensure!(agrees(&actual, expected), "`{step}` gives `{actual}`");
    }
    ensure!(
        !folder.path().join("3").exists(),
        "a bad parameter made a file"
    );
    conversation.finish()
}
