//! A long binary, as the list of chunks that `atomic_array_chunks` cuts it into.

use rustler::Binary;

use crate::call::Stop;
use crate::job::{Job, Work};

/// The stage that gives `act` each chunk of the list at `position`, and says
/// whether it is the last. The work's position is the bytes before the chunk.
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
