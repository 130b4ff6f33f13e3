//! The verbs on a limiter.

use std::ffi::OsString;
use std::io::Write;
use std::thread::sleep;
use std::time::{Duration, Instant};

use atomic_array::raw::core::limiter::{Clock, Limiter as CoreLimiter};
use atomic_array::raw::wall_clock;
use atomic_array::{Kind, Limiter, LimiterAt, Rate, Report, Verdict};

use crate::duration;
use crate::facts::Facts;
use crate::failure::{Answer, Failure};
use crate::format::JsonFlag;
use crate::summary::rate_facts;
use crate::target::Target;

#[derive(clap::Args)]
pub struct Key {
    #[command(flatten)]
    target: Target,
    /// The key, such as a user's name, exactly as the service gives it
    key: OsString,
    /// Read KEY as bytes in hexadecimal. For example, 7f000001 is the address 127.0.0.1
    #[arg(long)]
    hex: bool,
}

#[derive(clap::Args)]
pub struct Request {
    #[command(flatten)]
    key: Key,
    /// The number of tokens to ask for
    #[arg(long, default_value = "1")]
    cost: u64,
    #[command(flatten)]
    json: JsonFlag,
}

#[derive(clap::Args)]
pub struct Take {
    #[command(flatten)]
    request: Request,
    /// Reserve the tokens, and sleep until they are due. With a DURATION, deny at once if the wait
    /// would be longer
    #[arg(long, value_name = "DURATION", value_parser = duration::parse)]
    wait: Option<Option<Duration>>,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("rate").required(true).multiple(true))]
pub struct SetRate {
    #[command(flatten)]
    target: Target,
    /// The tokens that a key regains in each period
    #[arg(long, group = "rate", requires = "per")]
    limit: Option<u64>,
    /// The period, such as 1s, 1m or 1h
    #[arg(long, group = "rate", requires = "limit", value_name = "DURATION", value_parser = duration::parse_period)]
    per: Option<u64>,
    /// The most tokens that a key can hold [default: unchanged]
    #[arg(long, group = "rate")]
    burst: Option<u64>,
    #[command(flatten)]
    json: JsonFlag,
}

impl Key {
    fn bytes(&self) -> Result<Vec<u8>, Failure> {
        let given = self.key.as_encoded_bytes();
        if !self.hex {
            return Ok(given.to_vec());
        }
        let digit = |byte: &u8| char::from(*byte).to_digit(16);
        let byte = |pair: &[u8]| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8);
        let bytes: Option<_> = given.chunks(2).map(byte).collect();
        bytes.ok_or_else(|| Failure::argument("with --hex, a key is pairs of hexadecimal digits"))
    }
}

fn print_report(
    request: &Request,
    report: Report,
    out: &mut impl Write,
) -> Result<Answer, Failure> {
    let retry = duration::format(report.retry_after_microseconds.div_ceil(1000));
    let (verdict, text) = match report.verdict {
        Verdict::Granted => (
            "granted",
            format!("granted, {} remaining", report.remaining),
        ),
        Verdict::OverLimit => ("over_limit", format!("over the limit, retry after {retry}")),
        Verdict::NoRoom => (
            "no_room",
            format!("no room in the table, retry after {retry}"),
        ),
        Verdict::TooCostly => (
            "too_costly",
            "too costly: the cost is above the burst".into(),
        ),
    };
    let facts = Facts::default()
        .with("verdict", verdict)
        .with("remaining", report.remaining)
        .with("retry_after_microseconds", report.retry_after_microseconds)
        .with("reset_after_microseconds", report.reset_after_microseconds);
    request.json.print(out, &facts, &text)?;
    Ok(report.is_allowed().into())
}

/// Reserves tokens and sleeps until they are due, unless that would take longer than `max_wait`.
///
/// A reservation is refused while the table has no slot for the key, or if it would be due further
/// ahead than a slot can record. Both pass with time, so this sleeps and retries.
fn take_waiting(limiter: &Limiter, key: &[u8], cost: u64, max_wait: Duration) -> Report {
    let started = Instant::now();
    loop {
        let left = max_wait.saturating_sub(started.elapsed());
        let report = LimiterAt::from(limiter).reserve_report(
            key,
            cost,
            left.as_micros().try_into().unwrap_or(u64::MAX),
        );
        match report.verdict {
            Verdict::Granted => {
                sleep(report.retry_after());
                return Report {
                    retry_after_microseconds: 0,
                    reset_after_microseconds: report
                        .reset_after_microseconds
                        .saturating_sub(report.retry_after_microseconds),
                    ..report
                };
            }
            Verdict::NoRoom if report.retry_after() <= left => sleep(report.retry_after()),
            Verdict::OverLimit if max_wait == Duration::MAX => sleep(report.retry_after()),
            _ => return report,
        }
    }
}

pub fn take(Take { request, wait }: &Take, out: &mut impl Write) -> Result<Answer, Failure> {
    let key = request.key.bytes()?;
    let limiter = request.key.target.open(Kind::Limiter, Limiter::open)?;
    let report = match wait {
        None => limiter.attempt(key, request.cost),
        Some(max_wait) => take_waiting(
            &limiter,
            &key,
            request.cost,
            max_wait.unwrap_or(Duration::MAX),
        ),
    };
    print_report(request, report, out)
}

pub fn peek(request: &Request, out: &mut impl Write) -> Result<Answer, Failure> {
    let (key, target) = (request.key.bytes()?, &request.key.target);
    let view = target.view_of(Some(Kind::Limiter))?;
    let limiter = CoreLimiter::open(view.cells()).map_err(|error| target.failure(error))?;
    print_report(
        request,
        limiter.preview(limiter.hash(&key), request.cost, Clock::Wall(wall_clock)),
        out,
    )
}

pub fn reset(key: &Key) -> Result<(), Failure> {
    let bytes = key.bytes()?;
    key.target.open(Kind::Limiter, Limiter::open)?.reset(bytes);
    Ok(())
}

pub fn set_rate(arguments: &SetRate, out: &mut impl Write) -> Result<(), Failure> {
    let limiter = arguments.target.open(Kind::Limiter, Limiter::open)?;
    let old = limiter.rate();
    let rate = Rate {
        limit: arguments.limit.unwrap_or(old.limit),
        per_milliseconds: arguments.per.unwrap_or(old.per_milliseconds),
        burst: arguments.burst.unwrap_or(old.burst),
    };
    limiter.set_rate(rate).map_err(Failure::argument)?;
    // The table reports its rate over the period that it was created with, and may have rounded it
    // down. If the two rates are equal, print the one that was typed; otherwise print the real one.
    let stored = limiter.rate();
    let cross_product =
        |one: Rate, other: Rate| u128::from(one.limit) * u128::from(other.per_milliseconds);
    let rate = if cross_product(stored, rate) == cross_product(rate, stored) {
        rate
    } else {
        stored
    };
    let per = duration::format(rate.per_milliseconds);
    let text = format!("{} per {per}, burst {}", rate.limit, rate.burst);
    arguments
        .json
        .print(out, &rate_facts(Facts::default(), rate), &text)
}
