//! Parameters, and arrays that hold something other than what is asked for.

use anyhow::{Result, ensure};

use super::script::{Script, Writer};
use crate::model::structures::header::{Layout, read};
use crate::model::structures::{bloom, histogram, limiter};
use crate::step::step;

pub const ALL: &[Writer] = &[
    ("edges of the parameters", parameters),
    ("laying over an array", laying_over),
    ("an array that holds something else", something_else),
    ("a damaged header", damaged),
    ("a header whose writer died", unfinished),
];

/// Each structure's name, its layout, some parameters, and others.
const KINDS: [(&str, &Layout, &str, &str); 3] = [
    ("limiter", &limiter::LAYOUT, "5 3 1000 2", "5 3 1000 4"),
    ("histogram", &histogram::LAYOUT, "1", "2"),
    ("bloom", &bloom::LAYOUT, "50 0.01", "50 0.0101"),
];

fn parameters(script: &mut Script) -> Result<()> {
    script.ask(step!("new 1 0"));
    let bad = "0 -1 -2^64+1 2^63 2^64+1 2^200";
    let each = |good: &str| -> Vec<_> {
        let words = good.split(' ').chain(bad.split(' '));
        words.map(str::to_owned).collect()
    };
    for keys in each("1 5 6 1000000 2^40") {
        script.ask(step!("limiter_size_for {keys} 1 1 1"));
    }
    for limit in each("1 100000000 100000001 1000000000000000 1000000000000001") {
        for period in each("1 10000000 1000000000000 1000000000001") {
            script.ask(step!("limiter_size_for 1 {limit} {period} 1"));
        }
    }
    for burst in each("1 1000 1001 2^40 2^40+1") {
        for rate in ["1 1", "1 1000000000000", "100000000 1", "7 86400000"] {
            script.ask(step!("limiter_new 1 {rate} {burst}"));
            script.ask(step!("cells"));
        }
    }
    for digits in each("1 2 3 4 257 2^32+1") {
        script.ask(step!("histogram_size_for {digits}"));
    }
    let rates = "0.999 0.5 0.1 0.01 0.001 1e-5 1e-300 5e-324 0.0 -0.0 -0.5 1.0 2.0 NaN inf";
    for capacity in each("1 2 100 12345 1000000 2^50") {
        for rate in rates.split(' ') {
            script.ask(step!("bloom_size_for {capacity} {rate}"));
        }
    }
    for capacity in [0, 1, 30, 100, 1000] {
        for rate in ["0.5", "0.01", "0.0001", "1.0"] {
            script.ask(step!("bloom_power_of_two_capacity {capacity} {rate}"));
        }
    }
    Ok(())
}

/// Gives what `new` gives, over an array of either signedness and of no other size.
fn laying_over(script: &mut Script) -> Result<()> {
    script.ask(step!("new 1 0"));
    for (name, _, own, _) in KINDS {
        let size = script.numbers(step!("{name}_size_for {own}"))?[0];
        for wrong in [1, size - 1, size + 1] {
            script.ask(step!("new {wrong} 0"));
            script.expect_refusal(step!("{name}_lay_over {own}"))?;
        }
        for signed in 0..2 {
            script.ask(step!("new {size} {signed}"));
            script.expect(step!("{name}_open"), "error not_laid_out")?;
            script.expect(step!("{name}_lay_over {own}"), "ok")?;
            let cells = script.ask(step!("cells"));
            script.expect(step!("{name}_lay_over {own}"), "ok")?;
            script.expect(step!("cells"), &cells)?;
        }
        script.expect(step!("{name}_new {own}"), "ok")?;
        script.expect(step!("size"), &format!("ok {size}"))?;
    }
    Ok(())
}

fn something_else(script: &mut Script) -> Result<()> {
    for (name, _, own, other) in KINDS {
        script.expect(step!("{name}_new {own}"), "ok")?;
        script.expect_refusal(step!("{name}_lay_over {other}"))?;
        for (stranger, _, theirs, _) in KINDS.into_iter().filter(|kind| kind.0 != name) {
            script.expect_refusal(step!("{stranger}_open"))?;
            script.expect_refusal(step!("{stranger}_lay_over {theirs}"))?;
        }
        let size = script.model.array.cells.len();
        for index in [0, 1, 2, size / 2, size - 1] {
            script.ask(step!("new {size} 0"));
            script.ask(step!("set {index} 7"));
            script.expect_refusal(step!("{name}_open"))?;
            script.expect_refusal(step!("{name}_lay_over {own}"))?;
        }
    }
    Ok(())
}

fn damaged(script: &mut Script) -> Result<()> {
    for (name, layout, own, _) in KINDS {
        let refused = |script: &mut Script| {
            script.expect_refusal(step!("{name}_open"))?;
            script.expect_refusal(step!("{name}_lay_over {own}"))
        };
        script.expect(step!("{name}_new {own}"), "ok")?;
        for index in 0..2 + layout.fields {
            for bit in [0, 1, 2, 16, 18, 40, 63] {
                // That bit turns the limiter's layout 1 into layout 3, which is valid.
                if (name, index, bit) == ("limiter", 0, 1) {
                    continue;
                }
                script.ask(step!("bit_toggle {}", 64 * index + bit));
                refused(script)?;
                script.ask(step!("bit_toggle {}", 64 * index + bit));
            }
        }
        // The seal is right, but the last field is not, or the array was cut or padded.
        let cells = script.model.array.cells.clone();
        for change in [1_u64, 1 << 40] {
            script.ask(step!("add {} {change}", 1 + layout.fields));
            script.seal(layout);
            refused(script)?;
        }
        for size in [1, 2, 3, cells.len() - 4, cells.len() + 16] {
            script.ask(step!("new {size} 0"));
            for (index, cell) in cells.iter().enumerate().take(size.min(2 + layout.fields)) {
                script.ask(step!("word_set {index} {cell}"));
            }
            refused(script)?;
        }
    }
    Ok(())
}

/// A creator died after each cell in turn. The next caller with the same parameters finishes
/// the header.
fn unfinished(script: &mut Script) -> Result<()> {
    for (name, layout, own, other) in KINDS {
        for kept in 0..=layout.fields {
            script.expect(step!("{name}_new {own}"), "ok")?;
            for index in [1].into_iter().chain(2 + kept..2 + layout.fields) {
                script.ask(step!("set {index} 0"));
            }
            script.expect(step!("{name}_open"), "error not_laid_out")?;
            if kept >= layout.parameters {
                script.expect_refusal(step!("{name}_lay_over {other}"))?;
            }
            script.expect(step!("{name}_lay_over {own}"), "ok")?;
            ensure!(read(&script.model.array, 1) != 0.into(), "it has no seal");
            script.ask(step!("cells"));
        }
    }
    Ok(())
}
