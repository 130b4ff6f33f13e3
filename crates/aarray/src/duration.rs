//! Durations as people type them, such as `500ms` or `1h30m`.

use std::time::Duration;

use atomic_array::raw::with_point;

const MALFORMED: &str = "a duration is a number and a unit, such as 500ms, 1.5s, 1m or 1h30m";
const TOO_LONG: &str = "the duration is too long, or is not a whole number of nanoseconds";

/// Parses a duration of one or more terms.
///
/// The terms are added here, because `humantime` can panic when its own sum overflows.
pub fn parse(text: &str) -> Result<Duration, &'static str> {
    let (mut total, mut rest) = (Duration::ZERO, text);
    loop {
        let (term, after) = split_first_term(rest);
        let length = humantime::parse_duration(term).map_err(|error| match error {
            humantime::DurationError::NumberOverflow => TOO_LONG,
            _ => MALFORMED,
        })?;
        total = total.checked_add(length).ok_or(TOO_LONG)?;
        if after.is_empty() {
            return Ok(total);
        }
        rest = after;
    }
}

/// Splits `1h30m5s` into `1h` and `30m5s`. A term ends at the first digit after its unit.
fn split_first_term(text: &str) -> (&str, &str) {
    let unit = text.find(char::is_alphabetic).unwrap_or(text.len());
    let next_number = text[unit..].find(|letter: char| letter.is_ascii_digit());
    text.split_at(next_number.map_or(text.len(), |offset| unit + offset))
}

/// Parses a limiter's period into milliseconds.
pub fn parse_period(text: &str) -> Result<u64, &'static str> {
    let period = parse(text)?;
    let milliseconds = u64::try_from(period.as_millis()).map_err(|_| "the period is too long")?;
    if Duration::from_millis(milliseconds) == period {
        Ok(milliseconds)
    } else {
        Err("a period is a whole number of milliseconds")
    }
}

/// Parses the interval of `aarray watch`, where a number without a unit means seconds.
pub fn parse_interval(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .or_else(|_| parse(text).map(|interval| interval.as_secs_f64()))?;
    let is_valid = (0.001..=1e6).contains(&seconds);
    is_valid
        .then(|| Duration::from_secs_f64(seconds))
        .ok_or("an interval is from 1ms to 1000000s")
}

/// Writes milliseconds as one word that [`parse`] reads back, such as `200d`, `1h30m` or `2m59.5s`.
///
/// Days are the largest unit, because months and years have no fixed length.
pub fn format(milliseconds: u64) -> String {
    if milliseconds < 1000 {
        return format!("{milliseconds}ms");
    }
    let (mut text, mut rest) = (String::new(), milliseconds);
    for (unit, length) in [('d', 86_400_000), ('h', 3_600_000), ('m', 60_000)] {
        if rest >= length {
            text += &format!("{}{unit}", rest / length);
            rest %= length;
        }
    }
    if rest > 0 {
        text += &format!("{}s", with_point(rest.into(), 3));
    }
    text
}
