//! The bits of one slot.

pub(super) const TIME_BITS: u32 = 48;
pub(super) const TIME_MASK: u64 = (1 << TIME_BITS) - 1;

#[inline(always)]
pub(super) fn has_key(slot: u64) -> bool {
    slot > TIME_MASK
}

/// The same key's slot with an earlier time.
#[inline(always)]
pub(super) fn earlier(slot: u64, ticks: u64) -> u64 {
    slot & !TIME_MASK | slot.wrapping_sub(ticks) & TIME_MASK
}

/// A slot with this time and no tag, which is not mistaken for an empty one.
#[inline(always)]
pub(super) fn untagged(time: u64) -> u64 {
    (time & TIME_MASK).max(1)
}
