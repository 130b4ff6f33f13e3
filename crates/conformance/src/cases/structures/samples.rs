//! The committed files of each layout, which every release and every adapter must open.

use anyhow::Result;

use super::script::Script;
use crate::cases::case::Case;
use crate::step::{Step, step};

/// A file, and steps on it with their replies.
const SAMPLES: [(&[u8], &str); 5] = [
    (
        include_bytes!("../../../cases/limiter-1.aarray"),
        "limiter_lay_over 10 7 60000 3 => ok
        limiter_active_keys_at 1800000000000000 => ok 2
        limiter_take_at 1 1800000000000000 'alice' => ok denied 8572
        limiter_take_at 1 1800000000000000 'bob' => ok allowed 1
        limiter_take_at 1 1831536000000000 'alice' => ok allowed 2",
    ),
    (
        include_bytes!("../../../cases/limiter-2.aarray"),
        "limiter_lay_over 10 10 60000 10 => ok
        limiter_rate 0 0 0 => ok 10 6 60000 3
        limiter_attempt 1 1800000000000000 0 0 0 'alice' => ok 1 0 100000000 120000000
        limiter_take_at 1 1800000000000000 'bob' => ok allowed 1",
    ),
    (
        include_bytes!("../../../cases/limiter-3.aarray"),
        "limiter_lay_over 10 100000000 1000 1000000 => ok
        limiter_rate 0 0 0 => ok 10 90000000 1000 900000
        limiter_attempt 90000 1800000000000000 0 0 0 'alice' => ok 1 0 1000 10000
        limiter_take_at 450000 1800000000001000 'bob' => ok allowed 139999",
    ),
    (
        include_bytes!("../../../cases/histogram-1.aarray"),
        "histogram_lay_over 1 => ok
        histogram_count => ok 1000
        histogram_percentiles 0.0 50.0 99.0 => ok 1 511 991
        histogram_record 5 => ok",
    ),
    (
        include_bytes!("../../../cases/bloom-1.aarray"),
        "bloom_lay_over 100 0.01 => ok
        bloom_contains_each '' 'alice' 'bob' 'żółć' 'carol' => ok 1 1 1 1 0
        bloom_insert 'carol' => ok",
    ),
];

/// Each file with a case, whose first step makes an array from the file's cells.
pub fn all() -> Result<Vec<(&'static [u8], Case)>> {
    let case = |(file, text): (&'static [u8], &str)| {
        let size = usize::try_from(u64::from_le_bytes(file[16..24].try_into()?))?;
        let cells = &file[4096..4096 + 8 * size];
        let name = format!("the sample {}", text.split('_').next().unwrap_or(text));
        let case = Script::write(&name, 0, |script| {
            script.expect(step!("from_bytes 0 0").and(cells.iter().copied()), "ok")?;
            let mut steps = text.lines().filter_map(|line| line.split_once(" => "));
            steps.try_for_each(|(step, reply)| script.expect(Step::parse(step), reply))
        })?;
        Ok((file, case))
    };
    SAMPLES.into_iter().map(case).collect()
}
