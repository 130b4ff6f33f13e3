//! The values at which something changes.

use std::sync::LazyLock;

use num_bigint::BigInt;

use crate::number::power;

/// 0, ±2^31, ±2^32, ±2^53, ±2^63, ±2^64, their neighbours, and a few beyond.
pub static EDGES: LazyLock<Vec<BigInt>> = LazyLock::new(|| {
    let powers = [31, 32, 53, 63, 64]
        .into_iter()
        .flat_map(|exponent| [power(exponent), -power(exponent)]);
    let near = powers
        .chain([0.into()])
        .flat_map(|edge| [&edge - 1, edge.clone(), edge + 1]);
    let beyond = [
        power(64) + 4096,
        power(100) + power(60),
        -power(127),
        power(200) + 3,
    ];
    near.chain(beyond).collect()
});
