//! The cases: stated ones, named edges, and seeded random sequences.

use fastrand::Rng;
use num_bigint::BigInt;

use crate::model::Model;
use crate::step::{Step, number, power};
use crate::{Effort, step};

/// Steps that start by making an array.
pub struct Case {
    /// Shown when a step fails.
    pub name: String,
    /// In order.
    pub steps: Vec<Step>,
}

/// The operations on one cell that take an index and one value.
pub const WITH_VALUE: [&str; 14] = [
    "set",
    "add",
    "subtract",
    "add_get",
    "exchange",
    "fetch_add",
    "fetch_subtract",
    "fetch_and",
    "fetch_or",
    "fetch_xor",
    "fetch_min",
    "fetch_max",
    "update",
    "try_update",
];
const BIT_OPERATIONS: [&str; 4] = ["bit_get", "bit_set", "bit_clear", "bit_toggle"];
/// The codes that `merge` takes in every language.
const MERGES: [u8; 6] = [0, 2, 3, 4, 5, 6];

/// Every case.
pub fn all(effort: Effort) -> Vec<Case> {
    let mut cases: Vec<_> = stated().into_iter().map(|(case, _)| case).collect();
    for signed in 0..2 {
        let mut add = |name: &str, steps| {
            let name = format!("{name}, {}", ["unsigned", "signed"][signed]);
            cases.push(Case { name, steps });
        };
        for name in WITH_VALUE {
            add(
                &format!("edges of {name}"),
                on_edge_pairs(signed, |prefix, value| step!("{prefix}{name} 0 {value}")),
            );
        }
        add(
            "edges of compare_exchange",
            on_edge_pairs(signed, |prefix, value| {
                step!("{prefix}compare_exchange 0 {value} 7")
            }),
        );
        add(
            "edges of wait",
            on_edge_pairs(signed, |prefix, value| step!("{prefix}wait 0 {value} 0")),
        );
        add(
            "edges as amounts",
            on_edge_pairs(signed, |prefix, value| {
                step!("{prefix}add_within 0 {value} -2^63 2^64-1")
            }),
        );
        add(
            "edges as minimums",
            on_edge_pairs(signed, |prefix, value| {
                step!("{prefix}add_within 0 1 {value} 2^63-1")
            }),
        );
        add(
            "edges as maximums",
            on_edge_pairs(signed, |prefix, value| {
                step!("{prefix}add_within 0 -1 0 {value}")
            }),
        );
        add("edges in bulk", edges_in_bulk(signed));
        add("edges of word arithmetic", word_arithmetic(signed));
        add("bad indexes", bad_indexes(signed));
        add("bad sizes", bad_sizes(signed));
        add("waiters", waiters(signed));
        add("long lists", long_lists(signed));
    }
    cases.extend(
        (0..60 * effort.scale as u64).map(|number| random(effort.seed.wrapping_add(number))),
    );
    cases
}

/// The cases in `cases/stated.txt`, with the replies stated there.
pub fn stated() -> Vec<(Case, Vec<String>)> {
    let expand = |word: &str| number(word).map_or(word.to_owned(), |number| number.to_string());
    let read = |block: &str| {
        let (name, lines) = block.split_once('\n').expect("a case has steps");
        let (steps, replies) = lines
            .lines()
            .filter_map(|line| line.split_once(" => "))
            .map(|(step, reply)| {
                (
                    Step::parse(step),
                    reply.split(' ').map(expand).collect::<Vec<_>>().join(" "),
                )
            })
            .unzip();
        (
            Case {
                name: name.to_owned(),
                steps,
            },
            replies,
        )
    };
    include_str!("../cases/stated.txt")
        .split("\ncase ")
        .skip(1)
        .map(read)
        .collect()
}

/// 0, ±1, ±2^31, ±2^32, ±2^53, ±2^63, ±2^64, their neighbours, and a few beyond.
fn edges() -> Vec<BigInt> {
    let powers = [31, 32, 53, 63, 64]
        .into_iter()
        .flat_map(|exponent| [power(exponent), -power(exponent)]);
    let near = powers
        .chain([0.into()])
        .flat_map(|edge| [&edge - 1, edge.clone(), edge + 1]);
    near.chain([
        power(64) + 4096,
        power(100) + power(60),
        -power(127),
        power(200) + 3,
    ])
    .collect()
}

fn join<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

/// Each edge as the argument, on each edge that a cell can hold, in both forms.
fn on_edge_pairs(signed: usize, operation: impl Fn(&str, &BigInt) -> Step) -> Vec<Step> {
    let starts = [
        "0", "1", "-1", "2^31", "2^32-1", "2^53", "2^53+1", "2^63-1", "2^63", "2^63+1",
    ];
    let mut steps = vec![step!("new 1 {signed}")];
    for start in starts {
        for value in edges() {
            for prefix in ["", "word_"] {
                steps.extend([
                    step!("word_set 0 {start}"),
                    operation(prefix, &value),
                    step!("word_get 0"),
                ]);
            }
        }
    }
    steps
}

fn edges_in_bulk(signed: usize) -> Vec<Step> {
    let (edges, reads) = (
        edges(),
        [
            "to_list",
            "fold",
            "sum",
            "count_ones",
            "to_bytes 0",
            "to_bytes 1",
        ],
    );
    let all = || step!("from_list {signed} {}", join(&edges));
    let mut steps = vec![
        all(),
        step!("size"),
        step!("signedness"),
        step!("is_lock_free"),
    ];
    steps.extend(reads.map(Step::parse));
    for index in 0..edges.len() {
        steps.extend([
            step!("get {index}"),
            step!("get_or {index} 9"),
            step!("word_get_or {index} 9"),
        ]);
    }
    for operation in MERGES {
        steps.extend([
            step!("from_list {signed} {}", join(edges.iter().rev())),
            all(),
        ]);
        steps.extend([
            step!("merge {operation}"),
            step!("to_bytes 0"),
            step!("merge_self {operation}"),
            step!("to_bytes 0"),
        ]);
    }
    for edge in &edges {
        steps.extend([
            step!("fill {edge}"),
            step!("add_many 0 {edge} 1 1 0 {edge}"),
            step!("word_get 0"),
            step!("word_get 1"),
        ]);
        steps.extend([step!("get_many 1 0 1"), step!("sum"), step!("drain")]);
    }
    for order in 0..2 {
        steps.extend([
            step!("from_bytes {signed} {order} {}", join(240..=255)),
            step!("word_get 0"),
            step!("to_bytes 1"),
        ]);
    }
    steps
}

fn word_arithmetic(signed: usize) -> Vec<Step> {
    let mut steps = Vec::new();
    for left in edges() {
        for name in ["add", "subtract", "multiply", "and", "or", "xor", "compare"] {
            steps.extend(
                edges()
                    .iter()
                    .map(|right| step!("math_{name} {signed} {left} {right}")),
            );
        }
        for places in [
            "0", "1", "31", "32", "63", "64", "65", "2^32", "2^64", "-1", "-63", "-64", "-2^64",
        ] {
            steps.extend(
                ["left", "right"].map(|way| step!("math_shift_{way} {signed} {left} {places}")),
            );
        }
        steps.extend([
            step!("math_not {signed} {left} 0"),
            step!("math_halves {signed} {left} 0"),
        ]);
    }
    for (high, low) in [
        ("1", "2"),
        ("-1", "-1"),
        ("2^32+1", "2^32+2"),
        ("2^31", "0"),
    ] {
        steps.push(step!("math_join {signed} {high} {low}"));
    }
    steps
}

fn bad_indexes(signed: usize) -> Vec<Step> {
    let mut steps = vec![step!("from_list {signed} 1 2 3 4")];
    for index in [
        "-1", "4", "256", "2^29", "2^31", "2^32", "2^32+1", "2^38", "2^53", "2^61", "2^63", "2^64",
        "2^64+1", "-2^32", "-2^64", "2^200",
    ] {
        let single = [
            "get #",
            "get_or # 9",
            "compare_exchange # 1 5",
            "add_within # 1 0 9",
            "wait # 1 0",
            "wait_forever # 1",
            "wait_async # 1",
        ];
        let single = single
            .map(str::to_owned)
            .into_iter()
            .chain(WITH_VALUE.map(|name| format!("{name} # 1")));
        let others = [
            "notify # 1",
            "notify_all #",
            "get_many 0 #",
            "add_many 0 1 # 1",
            "bit_set_many 7 #",
            "bit_test_many 7 #",
        ];
        let others = others
            .map(str::to_owned)
            .into_iter()
            .chain(BIT_OPERATIONS.map(|name| format!("{name} #")));
        let texts = single
            .flat_map(|text| [format!("word_{text}"), text])
            .chain(others);
        steps.extend(texts.map(|text| Step::parse(&text.replace('#', index))));
        steps.push(step!("to_list"));
    }
    steps
}

fn bad_sizes(signed: usize) -> Vec<Step> {
    let sizes = [
        "1", "0", "-1", "-2^64", "2^32+1", "2^40", "2^61", "2^64", "2^64+1", "2^200",
    ];
    let mut steps: Vec<_> = sizes.map(|size| step!("new {size} {signed}")).into();
    steps.push(step!("from_list {signed}"));
    steps.extend([0, 1, 7, 9, 15].map(|length| step!("from_bytes {signed} 0 {}", join(0..length))));
    for size in ["3", "0", "-2^64"] {
        steps.extend([
            step!("new_lenient {size} {signed}"),
            step!("signedness"),
            step!("to_list"),
        ]);
    }
    steps
}

fn waiters(signed: usize) -> Vec<Step> {
    let script = "wait_forever 0 1; word_wait_forever 0 2^32-1; wait 1 0 1; wait_async 0 -1; wait_async 0 -1; \
        word_wait_async 0 2^64-1; wait_async 0 2^64; wait_async 0 -1; wait_async 1 0; set 0 5; notify 0 0; notify 0 -1; \
        notify 0 1; notify 0 2; notify 0 2^64; notify_all 0; notify_all 1";
    [step!("from_list {signed} -1 0")]
        .into_iter()
        .chain(script.split(';').map(Step::parse))
        .collect()
}

/// Long enough for a dirty scheduler on the BEAM and several scratch pages in wasm.
fn long_lists(signed: usize) -> Vec<Step> {
    const SIZE: u64 = 17_000;
    let values = join((0..SIZE).map(|index| index * 0x1_0000_0001));
    let (indexes, bits) = (
        join((0..SIZE).rev()),
        join((0..SIZE).map(|index| index * 61)),
    );
    let pairs = join((0..SIZE).map(|index| format!("{} {index}", index * 7 % SIZE)));
    let script = format!(
        "from_list {signed} {values}; add_many {pairs} {SIZE} 1; bit_set_many {bits} -1; get_many {indexes} {SIZE}; \
        bit_test_many {bits}; to_list; add_many {pairs}; bit_set_many {bits}; count_ones; fold; fold_until 1025; \
        get_many {indexes}; from_bytes {signed} 1 {}; merge 4; to_bytes 0; drain; sum",
        join((0..SIZE * 8).map(|at| at % 251))
    );
    script.split(';').map(Step::parse).collect()
}

/// An edge, a small number or any 64 bits.
pub fn random_value(rng: &mut Rng) -> BigInt {
    match rng.u8(..4) {
        0 => rng.choice(edges()).unwrap_or_default(),
        1 => rng.i64(..).into(),
        _ => rng.i8(-3..8).into(),
    }
}

fn random(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    let (size, signed) = (rng.usize(1..6), rng.u8(..2));
    let mut steps = [(); 2]
        .map(|()| {
            step!(
                "from_list {signed} {}",
                join((0..size).map(|_| random_value(rng)))
            )
        })
        .to_vec();
    // Followed along, so that comparisons often succeed.
    let mut model = Model::new(false);
    steps.iter().for_each(|step| _ = model.reply(step));
    for _ in 0..100 {
        let (index, bit, value, other) = (
            rng.usize(..=size),
            rng.usize(..size * 66),
            random_value(rng),
            random_value(rng),
        );
        let (prefix, current) = (
            ["", "word_"][rng.usize(..2)],
            &model.array.cells[index % size],
        );
        let step = match rng.u8(..20) {
            0..8 => step!(
                "{prefix}{} {index} {value}",
                WITH_VALUE[rng.usize(..WITH_VALUE.len())]
            ),
            8 | 9 => step!(
                "{prefix}compare_exchange {index} {} {value}",
                current + rng.u8(..2)
            ),
            10 | 11 => step!(
                "{prefix}add_within {index} {value} {} {}",
                current - 2,
                current + other
            ),
            12 | 13 => step!("{} {bit}", BIT_OPERATIONS[rng.usize(..4)]),
            14 => step!(
                "{} {bit} {index}",
                ["bit_set_many", "bit_test_many"][rng.usize(..2)]
            ),
            15 => step!("add_many {index} {value} 0 {other}"),
            16 => step!(
                "{} {}",
                ["merge", "merge_self"][rng.usize(..2)],
                MERGES[rng.usize(..6)]
            ),
            17 => step!(
                "{} {}",
                ["get_many 0", "fold_until", "get"][rng.usize(..3)],
                index.max(1)
            ),
            _ => Step::parse(
                [
                    "to_list",
                    "sum",
                    "count_ones",
                    "to_bytes 1",
                    "get_many",
                    "add_many",
                ][rng.usize(..6)],
            ),
        };
        model.reply(&step);
        steps.push(step);
    }
    steps.push(step!("to_bytes 0"));
    Case {
        name: format!("random, seed {seed}"),
        steps,
    }
}
