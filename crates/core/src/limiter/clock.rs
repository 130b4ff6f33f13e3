//! Where a call's time comes from.
//!
//! The wall clock can step back, for example when NTP corrects it. The limiter's own time is
//! therefore the wall clock plus an offset. The cell `WALL` holds the latest such time that a
//! taker has seen. A taker that finds its time behind `WALL` raises `OFFSET` by the difference,
//! so the limiter's time goes on from where it was. Nobody waits for the clock to catch up,
//! and no token comes back early. A call with a given time uses neither cell.

use crate::Cells;
use crate::structure::header::read;

const OFFSET: usize = 11;
pub(super) const WALL: usize = 14;

/// A cell that records a latest time may lag by this many microseconds. Callers then write
/// it once a millisecond at most, and seldom contend for it.
pub(super) const STEP: u64 = 1000;
/// A time cell with this value or more is damaged, and counts as zero. Otherwise damage could
/// stop the limiter's time at the top of the range.
const DAMAGED: u64 = 3 << 62;
/// A later time than this counts as this one.
pub(super) const LATEST_READING: u64 = i64::MAX as u64;

/// The type of the wall clock in a call that has a given time, and so never reads one.
pub(super) type NoClock = fn() -> u64;

/// The source of a call's time, in microseconds since 1970.
#[derive(Clone, Copy, Debug)]
pub enum Clock<F> {
    /// A time that the caller supplies. The call is judged as of that time.
    Given(u64),
    /// Reads the wall clock. All of a limiter's users must have the same one.
    Wall(F),
}

impl<F: Fn() -> u64> Clock<F> {
    /// The given time if there is one, and otherwise the wall clock.
    #[inline(always)]
    pub fn given_or(time: Option<u64>, wall: F) -> Self {
        time.map_or(Self::Wall(wall), Self::Given)
    }

    /// The limiter's time for this call. With `advance`, the header also records what the wall
    /// clock showed; a call that only looks passes false.
    #[inline(always)]
    pub(super) fn read(&self, cells: Cells<'_>, advance: bool) -> u64 {
        let wall_clock = match self {
            Self::Given(time) => return LATEST_READING.min(*time),
            Self::Wall(wall_clock) => wall_clock,
        };
        // The cells are read before the clock. In the other order, a caller that was descheduled
        // in between would take its own delay for a step back, or would add an offset that is
        // meant for later readings.
        let (latest, offset) = (usable(read(cells, WALL)), offset(cells));
        let now = wall_clock().min(LATEST_READING);
        let time = now.saturating_add(offset);
        if advance && time < latest {
            raise(cells, OFFSET, latest - now);
        } else if advance && time > latest + STEP {
            raise(cells, WALL, time);
        }
        time.max(latest)
    }
}

/// How far the limiter's time is ahead of the wall clock, in microseconds.
#[inline(always)]
pub(super) fn offset(cells: Cells<'_>) -> u64 {
    usable(read(cells, OFFSET))
}

/// Forgets what the wall clock has shown. A taker that gets in between the two writes records
/// the old time again, and the next one then restores the offset, so time never jumps for them.
#[inline(always)]
pub(super) fn reset(cells: Cells<'_>) {
    overwrite(cells, WALL, 0);
    overwrite(cells, OFFSET, 0);
}

/// Sets a cell, unless it has that value. Skipping the write leaves an unused page untouched.
#[inline(always)]
pub(super) fn overwrite(cells: Cells<'_>, index: usize, value: u64) {
    if let Ok(cell) = cells.cell(index)
        && cell.get() != value
    {
        cell.set(value);
    }
}

/// The value of a time cell, or zero if the cell is damaged.
#[inline(always)]
pub(super) fn usable(held: u64) -> u64 {
    if held < DAMAGED { held } else { 0 }
}

/// Makes a cell at least `value`.
#[inline(always)]
pub(super) fn raise(cells: Cells<'_>, index: usize, value: u64) {
    core::hint::cold_path();
    while let Ok(cell) = cells.cell(index)
        && let held = cell.get()
        && usable(held) < value
        && cell.compare_exchange(held, value).is_err()
    {}
}
