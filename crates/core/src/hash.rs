//! The XXH64 hash function, which maps a key to its position in a limiter or a Bloom
//! filter.
//!
//! The core has its own implementation because the wasm build has no stack. The state must
//! stay in local variables, even when a long key arrives in chunks, and the crates that
//! offer a streaming XXH64 keep a buffer in memory.

const PRIME_1: u64 = 0x9E37_79B1_85EB_CA87;
const PRIME_2: u64 = 0xC2B2_AE3D_27D4_EB4F;
const PRIME_3: u64 = 0x1656_67B1_9E37_79F9;
const PRIME_4: u64 = 0x85EB_CA77_C2B2_AE63;
const PRIME_5: u64 = 0x27D4_EB2F_1656_67C5;

/// The length of a stripe, which is the unit of input that [`Lanes::absorb`] consumes.
pub const STRIPE_BYTES: usize = 32;

/// Returns the hash of `bytes`, in time linear in their number.
///
/// ```
/// assert_eq!(atomic_array_core::hash::xxh64(b"hello", 0), 0x26c7_827d_889f_6da3);
/// ```
#[inline(always)]
pub fn xxh64(bytes: &[u8], seed: u64) -> u64 {
    if bytes.len() < STRIPE_BYTES {
        finish(seed.wrapping_add(PRIME_5), bytes.len() as u64, bytes)
    } else {
        xxh64_long(bytes, seed)
    }
}

#[inline(never)]
fn xxh64_long(bytes: &[u8], seed: u64) -> u64 {
    Lanes::new(seed).finish(bytes, bytes.len() as u64)
}

/// The four accumulators of a hash in progress, for a key that arrives in chunks. The whole
/// key must be at least [`STRIPE_BYTES`] long.
///
/// ```
/// # use atomic_array_core::hash::{Lanes, xxh64};
/// let key = [7; 100];
/// let lanes = Lanes::new(0).absorb(&key[..64]);
/// assert_eq!(lanes.finish(&key[64..], 100), xxh64(&key, 0));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Lanes(pub u64, pub u64, pub u64, pub u64);

impl Lanes {
    /// Returns the initial state for `seed`.
    #[inline(always)]
    pub const fn new(seed: u64) -> Self {
        Self(
            seed.wrapping_add(PRIME_1).wrapping_add(PRIME_2),
            seed.wrapping_add(PRIME_2),
            seed,
            seed.wrapping_sub(PRIME_1),
        )
    }

    /// Consumes the whole stripes of the chunk `piece`, and ignores any bytes after them. Every
    /// chunk but the last must therefore be a multiple of [`STRIPE_BYTES`] long.
    #[inline(always)]
    #[must_use]
    pub fn absorb(mut self, piece: &[u8]) -> Self {
        for [a, b, c, d] in piece.as_chunks().0.as_chunks().0 {
            self.0 = round(self.0, u64::from_le_bytes(*a));
            self.1 = round(self.1, u64::from_le_bytes(*b));
            self.2 = round(self.2, u64::from_le_bytes(*c));
            self.3 = round(self.3, u64::from_le_bytes(*d));
        }
        self
    }

    /// Consumes the last chunk of a key, and returns the key's hash. `length` is the length
    /// of the whole key.
    #[inline(always)]
    pub fn finish(self, piece: &[u8], length: u64) -> u64 {
        let Self(a, b, c, d) = self.absorb(piece);
        let sum = a
            .rotate_left(1)
            .wrapping_add(b.rotate_left(7))
            .wrapping_add(c.rotate_left(12))
            .wrapping_add(d.rotate_left(18));
        let hash = merge(merge(merge(merge(sum, a), b), c), d);
        finish(hash, length, piece.as_chunks::<STRIPE_BYTES>().1)
    }
}

/// XXH64's round function, which mixes one word into an accumulator.
#[inline(always)]
pub(crate) const fn round(lane: u64, input: u64) -> u64 {
    lane.wrapping_add(input.wrapping_mul(PRIME_2))
        .rotate_left(31)
        .wrapping_mul(PRIME_1)
}

#[inline(always)]
const fn merge(hash: u64, lane: u64) -> u64 {
    (hash ^ round(0, lane))
        .wrapping_mul(PRIME_1)
        .wrapping_add(PRIME_4)
}

/// Mixes in the key's length and the bytes after its last whole stripe, and then scrambles
/// the result.
#[inline(always)]
fn finish(hash: u64, length: u64, mut tail: &[u8]) -> u64 {
    let mut hash = hash.wrapping_add(length);
    // The tail is shorter than a stripe, so it has at most three whole words, and at most
    // three single bytes remain at the end. Stating those bounds lets the compiler unroll
    // the loops.
    for _ in 0..3 {
        let Some((word, rest)) = tail.split_first_chunk() else {
            break;
        };
        hash ^= round(0, u64::from_le_bytes(*word));
        hash = hash.rotate_left(27).wrapping_mul(PRIME_1);
        hash = hash.wrapping_add(PRIME_4);
        tail = rest;
    }
    if let Some((half, rest)) = tail.split_first_chunk() {
        hash ^= u64::from(u32::from_le_bytes(*half)).wrapping_mul(PRIME_1);
        hash = hash.rotate_left(23).wrapping_mul(PRIME_2);
        hash = hash.wrapping_add(PRIME_3);
        tail = rest;
    }
    for &byte in tail.iter().take(3) {
        hash ^= u64::from(byte).wrapping_mul(PRIME_5);
        hash = hash.rotate_left(11).wrapping_mul(PRIME_1);
    }
    hash = (hash ^ (hash >> 33)).wrapping_mul(PRIME_2);
    hash = (hash ^ (hash >> 29)).wrapping_mul(PRIME_3);
    hash ^ (hash >> 32)
}
