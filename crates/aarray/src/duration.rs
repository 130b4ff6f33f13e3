//! Durations as people type them.

use std::time::Duration;

pub fn parse(text: &str) -> Result<Duration, String> {
    humantime::parse_duration(text)
        .map_err(|_| "a duration is a number and a unit, such as 500ms, 1.5s, 1m or 1h30m".into())
}

pub fn milliseconds(text: &str) -> Result<u64, String> {
    let duration = parse(text)?;
    let whole = u64::try_from(duration.as_millis())
        .ok()
        .filter(|&whole| Duration::from_millis(whole) == duration);
    whole.ok_or_else(|| "a period is a whole number of milliseconds".into())
}

/// A number alone is seconds.
pub fn interval(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .or_else(|_| parse(text).map(|it| it.as_secs_f64()))?;
    let is_valid = (0.001..=1e6).contains(&seconds);
    is_valid
        .then(|| Duration::from_secs_f64(seconds))
        .ok_or_else(|| "an interval is from 1ms to 1000000s".into())
}
