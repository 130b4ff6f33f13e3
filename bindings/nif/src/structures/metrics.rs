//! The registry's table. Each function gives a record's offset, or the code of a refusal.
//! Erlang has seen that the texts are few and short.

use arrayvec::ArrayVec;
use atomic_array::raw::core::metrics::{MAX_LABELS, Missing, Refusal, Registry, Update};
use rustler::{Binary, Term};

use crate::array::subject;
use crate::call::{Call, Reply, Stop, Table, nifs};
use crate::integer;

pub const FUNCTIONS: Table = nifs! {
    c"metrics_record_nif" / 5 => record,
    c"metrics_series_nif" / 4 => series,
    c"metrics_update_nif" / 6 => update,
};

/// Hashing a byte, and comparing or writing it.
const BYTE_COST: usize = 2;

#[inline(always)]
fn read<'a>(call: &Call<'a>) -> Result<Registry<'a>, Stop> {
    Ok(Registry::reopen(subject(call)?.cells()))
}

#[inline(always)]
fn read_texts<'a>(
    call: &Call<'a>,
    mut list: Term<'a>,
    texts: &mut ArrayVec<&'a [u8], MAX_LABELS>,
) -> Result<(), Stop> {
    while let Ok((first, rest)) = list.list_get_cell() {
        let text = Binary::from_term(first)
            .map_err(|_| Stop::BadArgument)?
            .as_slice();
        texts.try_push(text).map_err(|_| Stop::BadArgument)?;
        call.charge(text.len(), BYTE_COST);
        list = rest;
    }
    Ok(())
}

fn read_missing(call: &Call<'_>, position: usize) -> Result<Missing, Stop> {
    let creates: bool = call.decode(position)?;
    Ok(if creates {
        Missing::Create
    } else {
        Missing::Leave
    })
}

#[inline(always)]
fn reply<'a>(call: &Call<'a>, found: Result<usize, Refusal>) -> Reply<'a> {
    Ok(call.encode(found.map_or_else(|refusal| refusal as i64, |offset| offset as i64)))
}

fn record<'a>(call: &Call<'a>) -> Reply<'a> {
    let mut texts = ArrayVec::new();
    read_texts(call, call.argument(2), &mut texts)?;
    let (tag, values) = (call.decode(1)?, call.decode(3)?);
    reply(
        call,
        read(call)?.record(tag, &texts[..], values, read_missing(call, 4)?),
    )
}

fn series<'a>(call: &Call<'a>) -> Reply<'a> {
    let mut values = ArrayVec::new();
    read_texts(call, call.argument(2), &mut values)?;
    reply(
        call,
        read(call)?.series(call.decode(1)?, &values[..], read_missing(call, 3)?),
    )
}

/// The series is given, or else zero, to be found by its values.
#[inline(always)]
fn update<'a>(call: &Call<'a>) -> Reply<'a> {
    let (registry, family) = (read(call)?, integer::index(call.argument(1)));
    let update = integer::unsigned(call.argument(4)).and_then(Update::from_code);
    let update = update.ok_or(Stop::BadArgument)?;
    let amount = integer::bits(call.argument(5))?;
    let found = match integer::index(call.argument(2)) {
        0 => {
            let mut values = ArrayVec::new();
            read_texts(call, call.argument(3), &mut values)?;
            registry.series(family, &values[..], Missing::Create)
        }
        series => Ok(series),
    };
    reply(
        call,
        found.inspect(|&series| registry.update(family, series, update, amount)),
    )
}
