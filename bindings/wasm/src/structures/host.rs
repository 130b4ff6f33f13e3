//! What the structures need from outside their instance.

// Not through wasm-bindgen, whose shims would make a BigInt of each `u64`.
#[link(wasm_import_module = "./host.mjs")]
// SAFETY: these take and give only numbers, and touch no array.
unsafe extern "C" {
    /// `page_hash`, `page_get` and `page_put` of the instance that has this thread's page.
    pub safe fn hash_key(length: usize, seed: u64) -> u64;
    pub safe fn get_cell(index: usize) -> u64;
    pub safe fn put_cell(index: usize, bits: u64);

    /// Microseconds since 1970. It may be a user's fake, so only an array that cannot move asks.
    pub safe fn wall_clock() -> f64;

    /// The next of the running call's arguments, where there can be any number.
    pub safe fn next() -> f64;
    /// Adds to the running call's results.
    pub safe fn answer(number: f64);
}

/// Fills the page from its start with up to `room` of `cells`, and gives their number.
#[inline(always)]
pub fn send(cells: impl Iterator<Item = u64>, room: usize) -> usize {
    let mut count = 0;
    for bits in cells.take(room) {
        put_cell(count, bits);
        count += 1;
    }
    count
}

/// The first `count` cells of the page.
#[inline(always)]
pub fn receive(count: usize) -> impl Iterator<Item = u64> {
    (0..count).map(|index| get_cell(index))
}
