//! Reads a long binary that `atomic_array_chunks` has split into a list of chunks.

use rustler::Binary;

use crate::call::Stop;
use crate::job::{Job, Work};

/// Runs a stage that passes each chunk of the list in the argument at `position` to `act`,
/// with a flag that marks the last chunk. During `act`, `work.position` is the number of
/// bytes before the chunk.
pub fn each(
    job: &mut Job<'_, '_>,
    position: usize,
    cost_of_a_byte: usize,
    mut act: impl FnMut(&mut Work, &[u8], bool),
) -> Result<(), Stop> {
    let call = job.call;
    let stage = job.stage(|work, unread| {
        if work.position == 0 {
            *unread = call.argument(position);
        }
        let (chunk, rest) = unread.list_get_cell().map_err(|_| Stop::BadArgument)?;
        let chunk = Binary::from_term(chunk).map_err(|_| Stop::BadArgument)?;
        let is_last = rest.is_empty_list();
        if chunk.is_empty() && !is_last {
            return Err(Stop::BadArgument);
        }
        act(work, &chunk, is_last);
        call.charge(chunk.len(), cost_of_a_byte);
        work.position += chunk.len();
        *unread = rest;
        Ok(is_last)
    });
    stage.map(drop)
}
