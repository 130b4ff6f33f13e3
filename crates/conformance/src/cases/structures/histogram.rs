//! What a histogram promises of its buckets and percentiles.

use anyhow::{Result, bail, ensure};

use super::script::{Script, Writer};
use crate::number::halves;
use crate::step::step;

pub const ALL: &[Writer] = &[
    ("each value lands in a bucket that has it", buckets),
    ("every tenth of a percent has its rank", ranks),
    ("long lists of values", long_lists),
    ("counts beyond 2^53 and 2^64", huge_counts),
];

fn buckets(script: &mut Script) -> Result<()> {
    let near = (0..=63).flat_map(|exponent| [-1, 0, 1].map(|by| (1_i128 << exponent) + by));
    // With the largest that a double can be.
    let mut values: Vec<_> = near.filter(|&value| value < 1 << 63).collect();
    values.push((1 << 63) - 1024);
    for digits in 1..=3 {
        script.expect(step!("histogram_new {digits}"), "ok")?;
        // A drain makes a whole histogram, so the largest kind shares one among many values.
        for batch in values.chunks(if digits == 3 { 32 } else { 1 }) {
            for value in batch {
                script.expect(step!("histogram_record {value}"), "ok")?;
            }
            let drained = script.numbers(step!("histogram_drain"))?;
            let mut counted = 0;
            for bucket in drained[2..].chunks(3) {
                let &[lowest, highest, count] = bucket else {
                    bail!("{bucket:?} is no bucket");
                };
                let inside = batch.iter().filter(|&it| (lowest..=highest).contains(it));
                ensure!(inside.count() as i128 == count, "{batch:?}: {bucket:?}");
                ensure!((highest - lowest) * 10_i128.pow(digits) <= lowest, "wide");
                counted += count;
            }
            ensure!([counted, drained[1]] == [batch.len() as i128; 2], "lost");
        }
    }
    Ok(())
}

/// Of the values 1 to 1,000, the percentile `n / 10` is `n`, however that rounds as a double.
fn ranks(script: &mut Script) -> Result<()> {
    script.expect(step!("histogram_new 3"), "ok")?;
    script.expect(step!("histogram_record_all").and(1..=1000), "ok")?;
    let mut tenths: Vec<i128> = (0..=1000).collect();
    script.rng.shuffle(&mut tenths);
    let percents = tenths.iter().flat_map(|&it| halves(it as f64 / 10.0));
    let found = script.numbers(step!("histogram_percentiles").and(percents))?;
    for (tenth, found) in tenths.into_iter().zip(found) {
        ensure!(found == tenth.max(1), "{tenth} tenths give {found}");
    }
    script.expect(step!("histogram_mean"), "ok 500.5")
}

/// Long enough for a dirty scheduler on the BEAM and several scratch pages in wasm.
fn long_lists(script: &mut Script) -> Result<()> {
    let record = step!("histogram_record_all").and(0..17_000);
    script.expect(step!("histogram_new 3"), "ok")?;
    script.expect_refusal(record.clone().and([-1]))?;
    script.expect(record, "ok")?;
    script.expect(step!("histogram_count"), "ok 17000")?;
    let buckets = script.numbers(step!("histogram_buckets"))?;
    let counts = buckets.iter().skip(2).step_by(3);
    ensure!(counts.sum::<i128>() == 17_000, "the buckets lack some");
    Ok(())
}

fn huge_counts(script: &mut Script) -> Result<()> {
    script.expect(step!("histogram_new 1"), "ok")?;
    script.expect(step!("histogram_record 1000"), "ok")?;
    for value in [1, 1, 2, 3, 4, 1, 1] {
        script.expect(step!("histogram_record_times {value} 2^62"), "ok")?;
        script.expect(step!("histogram_percentile 100.0"), "ok 1023")?;
        for reading in ["count", "mean", "percentiles 0.0 33.3 50.0 99.999"] {
            script.ask(step!("histogram_{reading}"));
        }
    }
    Ok(())
}
