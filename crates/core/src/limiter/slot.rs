//! The bits of one slot.
//!
//! A slot holds a 16-bit tag of its key above the low 48 bits of the key's theoretical
//! arrival time (TAT), in ticks. A slot of zero is empty. A slot with a time but no tag is
//! being claimed for a new key, as `set.rs` describes.

pub(super) const TIME_BITS: u32 = 48;
pub(super) const TIME_MASK: u64 = (1 << TIME_BITS) - 1;

/// Whether the slot has a tag, and so is neither empty nor being claimed.
#[inline(always)]
pub(super) fn has_key(slot: u64) -> bool {
    slot > TIME_MASK
}

/// The same key's slot, with another TAT.
#[inline(always)]
pub(super) fn with_time(slot: u64, time: u64) -> u64 {
    slot & !TIME_MASK | time & TIME_MASK
}

/// The same key's slot, with its TAT this many ticks earlier.
#[inline(always)]
pub(super) fn earlier(slot: u64, ticks: u64) -> u64 {
    with_time(slot, slot.wrapping_sub(ticks))
}

/// A slot with this time and no tag. It is never zero, which would mean empty.
#[inline(always)]
pub(super) fn untagged(time: u64) -> u64 {
    (time & TIME_MASK).max(1)
}
