//! Where a call's time comes from.
//!
//! The wall clock can step back. One cell holds the latest time that it has shown, and
//! another an offset that never falls. A caller that finds the clock behind raises the
//! offset, so time goes on from where it was: nobody waits for the clock to catch up, and
//! no token comes back early. Given times touch neither cell.

use crate::Cells;
use crate::structure::header::read;

const OFFSET: usize = 11;
pub(super) const WALL: usize = 14;

/// A latest time is left to lag this many microseconds, so that it is seldom written.
pub(super) const STEP: u64 = 1000;
/// A cell this large counts as zero, so damage cannot stop time at the top of the range.
const END: u64 = 3 << 62;
pub(super) const LATEST_READING: u64 = i64::MAX as u64;

/// The source of a call's time, in microseconds since 1970.
#[derive(Clone, Copy, Debug)]
pub enum Clock<F> {
    /// A time that is taken at its word.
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

    /// With `advance`, it also notes what the wall clock showed.
    #[inline(always)]
    pub(super) fn read(&self, cells: Cells<'_>, advance: bool) -> u64 {
        let wall_clock = match self {
            Self::Given(time) => return LATEST_READING.min(*time),
            Self::Wall(wall_clock) => wall_clock,
        };
        // The cells come first. A caller that was held up after reading the clock would
        // otherwise take its delay for a step, or add an offset that is meant for later readings.
        let (latest, offset) = (usable(read(cells, WALL)), usable(read(cells, OFFSET)));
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

#[inline(always)]
pub(super) fn usable(held: u64) -> u64 {
    if held < END { held } else { 0 }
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
