//! The registry against `prometheus-client`, with three labels.

use atomic_array::AtomicArray;
use atomic_array::metrics::Registry;
use criterion::Criterion;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::{counter::Counter, family::Family, histogram::Histogram};
use prometheus_client::registry::Registry as PeerRegistry;

use crate::timing::{SIZE, each, on_two_threads, pair};

const LABELS: [&str; 3] = ["method", "path", "status"];
const BOUNDS: [i64; 11] = [5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000];
const SERIES: usize = 256;

/// The peer's quickest kind of label set, whose strings are never copied.
type Labels = [(&'static str, &'static str); 3];

fn values(count: usize) -> Vec<[&'static str; 3]> {
    let series = |number: usize| {
        let path = format!("/api/items/{}", number / 16).leak();
        [
            ["GET", "POST", "PUT", "DELETE"][number % 4],
            path,
            ["200", "404", "429", "500"][number / 4 % 4],
        ]
    };
    (0..count).map(series).collect()
}

fn labelled(values: &[&'static str; 3]) -> Labels {
    std::array::from_fn(|at| (LABELS[at], values[at]))
}

/// Measures a case on one thread and on two. Both threads update every series, and start
/// half of the series apart.
fn on_one_and_two(
    criterion: &mut Criterion,
    name: &str,
    ours: impl Fn(usize) + Sync,
    peer: impl Fn(usize) + Sync,
) {
    pair(criterion, name, 1, each(&ours), each(&peer));
    pair(
        criterion,
        &format!("{name}, two threads"),
        1,
        on_two_threads(|side, count| each(|at| ours(at + side * SERIES / 2))(count)),
        on_two_threads(|side, count| each(|at| peer(at + side * SERIES / 2))(count)),
    );
}

pub fn measure(criterion: &mut Criterion) {
    let (registry, values) = (Registry::new(1000).unwrap(), &values(SERIES));
    let keys: Vec<_> = values.iter().map(labelled).collect();

    let hits = registry.counter("hits_total", "", &LABELS).unwrap();
    let peer = Family::<Labels, Counter>::default();
    on_one_and_two(
        criterion,
        "metrics increment",
        |at| hits.increment(&values[at % SERIES], 1).unwrap(),
        |at| _ = peer.get_or_create(&keys[at % SERIES]).inc(),
    );

    let waits = registry
        .distribution("wait_seconds", "", &LABELS, &BOUNDS, 3)
        .unwrap();
    let peer = peer_histograms();
    on_one_and_two(
        criterion,
        "metrics observe",
        |at| waits.observe(&values[at % SERIES], at as i64).unwrap(),
        |at| peer.get_or_create(&keys[at % SERIES]).observe(at as f64),
    );

    let bound = hits.bind(&values[0]).unwrap();
    let array = AtomicArray::<u64>::new(SIZE).unwrap();
    pair(
        criterion,
        "metrics increment, bound",
        1,
        each(|_| bound.increment(&[], 1).unwrap()),
        each(|at| array.add(at, 1).unwrap()),
    );
    export(criterion);
}

/// Loops of whole exports: one of our registry, and one of the peer's.
fn export_loops(ours: Registry, theirs: PeerRegistry) -> (impl Fn(u64), impl Fn(u64)) {
    (
        move |count| (0..count).for_each(|_| assert!(!ours.to_prometheus().is_empty())),
        move |count| (0..count).for_each(|_| encode(&mut String::new(), &theirs).unwrap()),
    )
}

fn counter_exports(series: usize) -> (impl Fn(u64), impl Fn(u64)) {
    let ours = Registry::new(series as u64).unwrap();
    let mut theirs = PeerRegistry::default();
    let hits = ours.counter("hits_total", "", &LABELS).unwrap();
    let peer = Family::<Labels, Counter>::default();
    theirs.register("hits", "", peer.clone());
    for values in values(series) {
        hits.increment(&values, 1).unwrap();
        peer.get_or_create(&labelled(&values)).inc();
    }
    export_loops(ours, theirs)
}

fn distribution_exports(series: usize) -> (impl Fn(u64), impl Fn(u64)) {
    let ours = Registry::new(series as u64).unwrap();
    let mut theirs = PeerRegistry::default();
    let waits = ours
        .distribution("wait_seconds", "", &LABELS, &BOUNDS, 3)
        .unwrap();
    let peer = peer_histograms();
    theirs.register("wait_seconds", "", peer.clone());
    for (wait, values) in (0..).zip(values(series)) {
        waits.observe(&values, wait).unwrap();
        peer.get_or_create(&labelled(&values)).observe(wait as f64);
    }
    export_loops(ours, theirs)
}

fn peer_histograms() -> Family<Labels, Histogram> {
    Family::new_with_constructor(|| Histogram::new(BOUNDS.map(|bound| bound as f64)))
}

fn export(criterion: &mut Criterion) {
    let ((few, few_of_peer), (many, many_of_peer)) =
        (counter_exports(10_000), counter_exports(100_000));
    pair(
        criterion,
        "export of 10,000 series",
        10_000,
        &few,
        few_of_peer,
    );
    pair(
        criterion,
        "export of 100,000 series",
        100_000,
        &many,
        many_of_peer,
    );
    pair(
        criterion,
        "export of 100,000 series, against 10,000",
        100_000,
        many,
        |count| few(10 * count),
    );
    let (ours, peer) = distribution_exports(10_000);
    pair(
        criterion,
        "export of 10,000 distributions",
        10_000,
        ours,
        peer,
    );
}
