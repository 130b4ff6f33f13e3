//! The verbs on a plain array's cells.

use std::io::Write;
use std::time::Duration;

use atomic_array::WaitOutcome;
use atomic_array::raw::core::{Cell, Cells};

use crate::duration;
use crate::facts::{Facts, Value};
use crate::failure::{Answer, Failure};
use crate::format::JsonFlag;
use crate::target::Target;

#[derive(clap::Args)]
pub struct CellAddress {
    #[command(flatten)]
    target: Target,
    /// The cell's index, counted from 0
    index: usize,
    #[command(flatten)]
    json: JsonFlag,
}

#[derive(clap::Args)]
pub struct CellAndValue {
    #[command(flatten)]
    address: CellAddress,
    /// A signed or unsigned 64-bit integer, in decimal or in hexadecimal after 0x
    #[arg(allow_negative_numbers = true, value_parser = parse_value)]
    value: u64,
}

#[derive(clap::Args)]
pub struct Wait {
    #[command(flatten)]
    expected: CellAndValue,
    /// Give up with status 3 after this long, such as 500ms or 1m [default: never]
    #[arg(long, value_name = "DURATION", value_parser = duration::parse)]
    timeout: Option<Duration>,
}

#[derive(clap::Args)]
pub struct Notify {
    #[command(flatten)]
    address: CellAddress,
    /// Wake at most this many waiters, oldest first [default: all]
    #[arg(long)]
    count: Option<usize>,
}

/// Parses a value into a cell's 64 bits. A negative number is stored in two's complement.
fn parse_value(text: &str) -> Result<u64, &'static str> {
    let bits = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text
            .parse()
            .or_else(|_| text.parse().map(i64::cast_unsigned)),
    };
    bits.map_err(|_| "a value is a whole number from -9223372036854775808 to 18446744073709551615")
}

impl CellAddress {
    fn cell<'a>(&self, cells: Cells<'a>) -> Result<Cell<'a>, Failure> {
        let outside = |_| {
            Failure::argument(format!(
                "the index is out of bounds: the cells are 0..{}",
                cells.size()
            ))
        };
        cells.cell(self.index).map_err(outside)
    }

    fn print(&self, out: &mut impl Write, name: &'static str, value: Value) -> Result<(), Failure> {
        let text = value.text();
        self.json.print(
            out,
            &Facts::default().with("cell", self.index).with(name, value),
            &text,
        )
    }
}

pub fn get(address: &CellAddress, out: &mut impl Write) -> Result<(), Failure> {
    let view = address.target.view_of(None)?;
    let bits = address.cell(view.cells())?.get();
    address.print(
        out,
        "value",
        Value::Integer(view.cells().signedness().read(bits)),
    )
}

pub fn set(CellAndValue { address, value }: &CellAndValue) -> Result<(), Failure> {
    address
        .cell(address.target.open_array()?.cells())?
        .set(*value);
    Ok(())
}

pub fn add(
    CellAndValue { address, value }: &CellAndValue,
    out: &mut impl Write,
) -> Result<(), Failure> {
    let array = address.target.open_array()?;
    let bits = address.cell(array.cells())?.add_get(*value);
    address.print(
        out,
        "value",
        Value::Integer(array.cells().signedness().read(bits)),
    )
}

pub fn wait(Wait { expected, timeout }: &Wait, out: &mut impl Write) -> Result<Answer, Failure> {
    let CellAndValue { address, value } = expected;
    let array = address.target.open_array()?;
    address.cell(array.cells())?;
    let outcome = array
        .wait(address.index, *value, *timeout)
        .map_err(|error| address.target.failure(error))?;
    let name = match outcome {
        WaitOutcome::Woken => "woken",
        WaitOutcome::NotEqual => "not_equal",
        WaitOutcome::TimedOut => "timed_out",
    };
    address.print(out, "outcome", name.into())?;
    Ok((outcome != WaitOutcome::TimedOut).into())
}

pub fn notify(Notify { address, count }: &Notify, out: &mut impl Write) -> Result<(), Failure> {
    let array = address.target.open_array()?;
    address.cell(array.cells())?;
    let woken = array.notify(address.index, count.unwrap_or(usize::MAX));
    address.print(
        out,
        "woken",
        woken.map_err(|error| address.target.failure(error))?.into(),
    )
}
