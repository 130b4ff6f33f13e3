//! What is measured, against what, and the ratio that it should stay under.

pub struct Case {
    pub name: &'static str,
    pub baseline: &'static str,
    pub target: Option<f64>,
}

const fn goal(name: &'static str, baseline: &'static str, target: f64) -> Case {
    Case {
        name,
        baseline,
        target: Some(target),
    }
}

const fn shown(name: &'static str, baseline: &'static str) -> Case {
    Case {
        name,
        baseline,
        target: None,
    }
}

/// The cases that a place must report.
pub fn of(place: &str) -> &'static [Case] {
    match place {
        "Rust" => RUST,
        "C" => C,
        "BEAM" => BEAM,
        _ => JAVASCRIPT,
    }
}

const SLICE: &str = "`AtomicU64` in a slice";
const RUST: &[Case] = &[
    goal("add", SLICE, 1.05),
    goal("get", SLICE, 1.05),
    goal("compare_exchange", SLICE, 1.05),
    shown("add in a file", "add in memory"),
    shown("two threads on one cell", "one thread"),
    shown("two threads on neighbouring cells", "one thread"),
    shown("two threads on distant cells", "one thread"),
    shown("wake-up", "`Mutex` and `Condvar`"),
    shown("count_ones", "`u64::count_ones`, default target"),
    shown("sum of 10^3", SLICE),
    shown("sum of 10^6", SLICE),
    shown("sum of 10^7", SLICE),
];

const C: &[Case] = &[goal("add", "inline `atomic_fetch_add`", 1.5)];

const FLOOR: &str = "a minimal C NIF";
const OTP_LOOP: &str = "a loop on `atomics`";
const BEAM: &[Case] = &[
    goal("add", FLOOR, 1.2),
    goal("set", FLOOR, 1.2),
    goal("exchange", FLOOR, 1.2),
    goal("compare_exchange", FLOOR, 1.2),
    goal("get", "`atomics:get` returning a `Result`", 1.0),
    goal("fetch_or", "a compare-exchange loop", 0.7),
    goal("new", "`atomics:new`", 2.0),
    goal("to_list", OTP_LOOP, 0.25),
    goal("sum", OTP_LOOP, 0.02),
    goal("add_many", OTP_LOOP, 0.6),
    goal("Bloom filter", "the job on `atomics`", 0.33),
    goal("histogram", "the job on `atomics`", 0.33),
    shown("add against the built-in", "`atomics:add`"),
    shown("new against a NIF", FLOOR),
    shown("wake-up", "a message"),
    shown("sum of 10^3", OTP_LOOP),
    shown("sum of 10^6", OTP_LOOP),
    shown("sum of 10^7", OTP_LOOP),
];

const BIGINT: &str = "`Atomics` with BigInt";
const RESULT: &str = "`Atomics` returning a `Result`";
const JS_LOOP: &str = "a loop on `Atomics`";
const JAVASCRIPT: &[Case] = &[
    goal("add", BIGINT, 0.5),
    goal("set", BIGINT, 0.5),
    goal("get_or", "`Number(Atomics.load(…))`", 0.33),
    goal("get", RESULT, 1.0),
    goal("exchange", RESULT, 1.0),
    goal("new", "a new `SharedArrayBuffer`", 0.5),
    goal("to_list", JS_LOOP, 0.5),
    goal("sum", JS_LOOP, 0.067),
    goal("Bloom filter", "the job on an `Int32Array`", 0.33),
    goal("histogram", "the job on a `BigInt64Array`", 0.33),
    shown("add to arrays of 8 threads", BIGINT),
    shown("wake-up", "`Atomics.wait`"),
    shown("sum of 10^3", JS_LOOP),
    shown("sum of 10^6", JS_LOOP),
    shown("sum of 10^7", JS_LOOP),
];
