//! Criterion chooses the iteration counts. Within each of its samples the
//! baseline runs too, and the pair is printed for xtask to take ratios of.

use std::hint::black_box;
use std::thread;
use std::time::{Duration, Instant};

use criterion::Criterion;

pub const SIZE: usize = 1024;
pub const SAMPLES: usize = 40;

/// Not inlined, so that a side runs the same copy of its loop in either order.
#[inline(never)]
fn time(work: &impl Fn(u64), count: u64) -> Duration {
    let started = Instant::now();
    work(count);
    started.elapsed()
}

/// Each of `ours` and `baseline` does `count` iterations of `units` operations.
pub fn pair(
    criterion: &mut Criterion,
    name: &str,
    units: usize,
    ours: impl Fn(u64),
    baseline: impl Fn(u64),
) {
    let mut samples = Vec::new();
    criterion.bench_function(name, |bencher| {
        bencher.iter_custom(|count| {
            let early = (samples.len() % 2 == 0).then(|| time(&baseline, count));
            let own = time(&ours, count);
            let times = [own, early.unwrap_or_else(|| time(&baseline, count))];
            samples.push(times.map(|time| time.as_secs_f64() * 1e9 / count as f64 / units as f64));
            own
        });
    });
    // The samples before the last `SAMPLES` are criterion's warm-up.
    for [own, baseline] in &samples[samples.len().saturating_sub(SAMPLES)..] {
        println!("\npair\t{name}\t{own}\t{baseline}");
    }
}

/// A loop that visits the cells in turn, with an index that the compiler cannot know.
pub fn each<T>(step: impl Fn(usize) -> T) -> impl Fn(u64) {
    move |count| (0..count as usize).for_each(|round| _ = black_box(step(black_box(round % SIZE))))
}

/// Runs `work` on two threads at once, and tells each its side: 0 or 1.
pub fn on_two_threads(work: impl Fn(usize, u64) + Sync) -> impl Fn(u64) {
    move |count| {
        thread::scope(|scope| {
            scope.spawn(|| work(0, count));
            work(1, count);
        });
    }
}
