//! The steps on a registry. Each opens the array and declares its family anew, except
//! `metrics_kept`, which uses the handle that `metrics_keep` has bound.

use std::cell::RefCell;

use atomic_array::AtomicArray;
use atomic_array::metrics::{MetricsError, Registry};

use crate::structures::{done, explain, keys};
use crate::text::{Number, Reply, list, narrow};

type Update = Box<dyn Fn(u64) -> Result<(), MetricsError>>;

thread_local! {
    static KEPT: RefCell<Option<Update>> = const { RefCell::new(None) };
}

fn keep(update: impl Fn(u64) -> Result<(), MetricsError> + 'static) {
    KEPT.set(Some(Box::new(update)));
}

pub fn perform<T: Number>(array: &AtomicArray<T>, name: &str, a: &[u64]) -> Reply {
    let open = || Registry::open(array).map_err(explain);
    match name {
        "size_for" => list([Registry::size_for(a[0]).map_err(explain)?]),
        "lay_over" => done(Registry::lay_over(array, a[0])),
        "export" => list(open()?.to_prometheus().bytes()),
        "usage" => {
            let registry = open()?;
            let millionths = (registry.share_in_use() * 1e6) as u64;
            list([registry.capacity(), millionths, registry.dropped_updates()])
        }
        "remove" => {
            let keys = keys(a);
            let text = |index: usize| str::from_utf8(&keys[index]).unwrap();
            let pairs = (0..keys.len() / 2).map(|pair| (text(2 * pair), text(2 * pair + 1)));
            list([open()?.remove(&pairs.collect::<Vec<_>>())])
        }
        "kept" => {
            KEPT.with_borrow(|update| update.as_ref().unwrap()(a[0]).unwrap());
            Ok(String::new())
        }
        _ => match on_family(&open()?, name, a) {
            Ok(numbers) => list(numbers),
            Err(error) => Ok(format!(" refused{}", list(error.to_string().bytes())?)),
        },
    }
}

fn on_family(registry: &Registry, action: &str, a: &[u64]) -> Result<Vec<i128>, MetricsError> {
    let (shape, binds, amount, decimals) = (
        a[0],
        a[1] == 1 || action == "keep",
        a[2].cast_signed(),
        a[3] as u32,
    );
    let (bounds, texts) = a[6..].split_at(narrow(a[5]));
    let bounds: Vec<_> = bounds.iter().map(|bound| bound.cast_signed()).collect();
    let texts = keys(texts);
    let texts: Vec<_> = texts
        .iter()
        .map(|text| str::from_utf8(text).unwrap())
        .collect();
    let (name, help, (labels, values)) = (texts[0], texts[1], texts[2..].split_at(narrow(a[4])));
    let rest = if binds { &[][..] } else { values };
    macro_rules! bound {
        ($family:expr) => {
            if binds {
                $family?.bind(values)?
            } else {
                $family?
            }
        };
    }
    let counter = || match decimals {
        0 => registry.counter(name, help, labels),
        _ => registry.decimal_counter(name, help, labels, decimals),
    };
    let gauge = || match decimals {
        0 => registry.gauge(name, help, labels),
        _ => registry.decimal_gauge(name, help, labels, decimals),
    };
    match shape {
        0 => match (bound!(counter()), action) {
            (counter, "keep") => keep(move |amount| counter.increment(&[], amount)),
            (counter, "read") => return Ok(vec![counter.value(rest)?.into()]),
            (counter, "add") => counter.increment(rest, a[2])?,
            _ => {}
        },
        1 => match (bound!(gauge()), action) {
            (gauge, "keep") => keep(move |amount| gauge.add(&[], amount.cast_signed())),
            (gauge, "read") => return Ok(vec![gauge.value(rest)?.into()]),
            (gauge, "add") => gauge.add(rest, amount)?,
            (gauge, "set") => gauge.set(rest, amount)?,
            (gauge, "set_max") => gauge.set_max(rest, amount)?,
            _ => {}
        },
        _ => match (
            bound!(registry.distribution(name, help, labels, &bounds, decimals)),
            action,
        ) {
            (distribution, "read") => {
                let totals = distribution.totals(rest)?;
                let buckets = totals.buckets.into_iter().map(i128::from);
                return Ok([totals.count.into(), totals.sum.into()]
                    .into_iter()
                    .chain(buckets)
                    .collect());
            }
            (distribution, "keep") => {
                keep(move |amount| distribution.observe(&[], amount.cast_signed()));
            }
            (distribution, "observe") => distribution.observe(rest, amount)?,
            _ => {}
        },
    }
    Ok(Vec::new())
}
