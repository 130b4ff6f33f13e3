//! `aarray record`.

use std::ffi::OsString;
use std::io;

use atomic_array::{Histogram, Kind};

use crate::failure::Failure;
use crate::lines::{self, Item};
use crate::target::Target;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// Whole numbers from 0 to 2^63 - 1. If there are none, each line of standard input is a value,
    /// and all are recorded when the input ends
    #[arg(allow_negative_numbers = true)]
    values: Vec<OsString>,
}

pub fn record(Arguments { target, values }: &Arguments) -> Result<(), Failure> {
    let histogram = target.open(Kind::Histogram, Histogram::open)?;
    // The values go into a histogram in memory first, so that a bad value leaves the file unchanged.
    let gathered = Histogram::new(histogram.digits()).map_err(|error| target.failure(error))?;
    let noun = if values.is_empty() { "line" } else { "value" };
    lines::for_each(values, &mut io::sink(), |Item { bytes, number }, _| {
        let text = String::from_utf8_lossy(bytes);
        match text.trim().parse().map(|value| gathered.record(value)) {
            Ok(Ok(())) => Ok(()),
            // A line that has only a no-break space, or other Unicode white space, is blank too.
            Err(_) if values.is_empty() && text.trim().is_empty() => Ok(()),
            _ => Err(Failure::argument(format!(
                "{noun} {number}, \"{text:.40}\", is not a whole number from 0 to 2^63 - 1; nothing was recorded"
            ))),
        }
    })?;
    histogram
        .merge(&gathered)
        .map_err(|error| target.failure(error))
}
