//! The Rust and C benchmarks, each against its baseline.

mod metrics;
mod structures;
mod timing;

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

use atomic_array::AtomicArray;
use criterion::Criterion;
use timing::{SAMPLES, SIZE, each, on_two_threads, pair};

const LARGE: u64 = 1 << 40;

fn filled(size: usize) -> (AtomicArray<u64>, Vec<AtomicU64>) {
    let array = AtomicArray::new(size).unwrap();
    array.fill(LARGE);
    (array, (0..size).map(|_| AtomicU64::new(LARGE)).collect())
}

fn single_cells(criterion: &mut Criterion) {
    let (array, slice) = &filled(SIZE);
    let swap = |at| array.compare_exchange(at, LARGE, LARGE).is_ok();
    let std_swap = |at: usize| {
        slice[at]
            .compare_exchange(LARGE, LARGE, SeqCst, SeqCst)
            .is_ok()
    };
    pair(criterion, "compare_exchange", 1, each(swap), each(std_swap));
    pair(
        criterion,
        "get",
        1,
        each(|at| array.get(at).unwrap()),
        each(|at| slice[at].load(SeqCst)),
    );
    let add = |array: AtomicArray<u64>| each(move |at| array.add(at, LARGE).unwrap());
    pair(
        criterion,
        "add",
        1,
        add(array.clone()),
        each(|at| _ = slice[at].fetch_add(LARGE, SeqCst)),
    );

    let folder = tempfile::tempdir().unwrap();
    let file = AtomicArray::open(folder.path().join("array"), SIZE).unwrap();
    pair(
        criterion,
        "add, in a file",
        1,
        add(file),
        add(array.clone()),
    );
}

fn threads(criterion: &mut Criterion) {
    let array = &AtomicArray::<u64>::new(SIZE).unwrap();
    let apart = |gap: usize| {
        on_two_threads(move |side, count| {
            (0..count).for_each(|_| array.add(side * gap, 1).unwrap())
        })
    };
    let alone = |count| (0..count).for_each(|_| array.add(0, 1).unwrap());
    for (name, gap) in [
        ("one cell", 0),
        ("neighbouring cells", 1),
        ("distant cells", 512),
    ] {
        pair(
            criterion,
            &format!("two threads on {name}"),
            1,
            apart(gap),
            alone,
        );
    }

    let volley = on_two_threads(|side, count| {
        for _ in 0..count {
            while array.get(100).unwrap() != side as u64 {
                array.wait_forever(100, 1 - side as u64).unwrap();
            }
            array.set(100, 1 - side as u64).unwrap();
            array.notify(100, 1).unwrap();
        }
    });
    let (turn, changed) = (Mutex::new(0), Condvar::new());
    let std_volley = on_two_threads(|side, count| {
        for _ in 0..count {
            *changed
                .wait_while(turn.lock().unwrap(), |turn| *turn != side)
                .unwrap() = 1 - side;
            changed.notify_one();
        }
    });
    pair(criterion, "wake-up", 2, volley, std_volley);
}

fn bulk(criterion: &mut Criterion) {
    fn times<T>(work: impl Fn() -> T) -> impl Fn(u64) {
        move |count| (0..count).for_each(|_| _ = black_box(work()))
    }
    for exponent in [3, 6, 7] {
        let (array, slice) = &filled(10_usize.pow(exponent));
        let std_sum = || {
            slice
                .iter()
                .fold(0_u64, |sum, cell| sum.wrapping_add(cell.load(SeqCst)))
        };
        pair(
            criterion,
            &format!("sum of 10^{exponent}"),
            slice.len(),
            times(|| array.sum()),
            times(std_sum),
        );
    }
    let (array, slice) = &filled(SIZE);
    let std_count = || {
        slice
            .iter()
            .map(|cell| cell.load(SeqCst).count_ones())
            .sum::<u32>()
    };
    pair(
        criterion,
        "count_ones",
        SIZE,
        times(|| array.count_ones()),
        times(std_count),
    );
}

/// The loops are in C, linked with the static library into the object that `C_LOOPS` names.
fn c_interface(criterion: &mut Criterion, path: std::ffi::OsString) {
    // SAFETY: xtask builds this object from crates/bench/c/loops.c, which has no
    // initialisers and defines both functions with this signature.
    let (_library, [ours, baseline]) = unsafe {
        let library = libloading::Library::new(path).unwrap();
        let loops = ["library_adds", "inline_adds"]
            .map(|name| *library.get::<extern "C" fn(u64)>(name).unwrap());
        (library, loops)
    };
    pair(
        criterion,
        "add",
        1,
        |count| ours(count),
        |count| baseline(count),
    );
}

fn main() {
    let criterion = &mut Criterion::default()
        .sample_size(SAMPLES)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(800))
        .configure_from_args();
    if let Some(path) = std::env::var_os("C_LOOPS") {
        c_interface(criterion, path);
    } else {
        single_cells(criterion);
        threads(criterion);
        bulk(criterion);
        structures::measure(criterion);
        metrics::measure(criterion);
    }
}
