//! A long binary, as the list of pieces that `atomic_array_pieces` cuts it into.

use rustler::Binary;

use crate::call::Stop;
use crate::job::{Job, Work};

/// The stage that gives `act` each piece of the list at `position`, and says
/// whether it is the last. The work's position is the bytes before the piece.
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
        let (piece, rest) = unread.list_get_cell().map_err(|_| Stop::BadArgument)?;
        let piece = Binary::from_term(piece).map_err(|_| Stop::BadArgument)?;
        let is_last = rest.is_empty_list();
        if piece.is_empty() && !is_last {
            return Err(Stop::BadArgument);
        }
        act(work, &piece, is_last);
        call.charge(piece.len(), cost_of_a_byte);
        work.position += piece.len();
        *unread = rest;
        Ok(is_last)
    });
    stage.map(drop)
}
