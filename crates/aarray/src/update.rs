//! `aarray update`.

use std::io::Write;

use atomic_array::Kind;
use atomic_array::metrics::raw::find_declaration;
use atomic_array::metrics::{Extent, MetricsError, Registry};
use atomic_array::raw::core::metrics::{MAX_VALUE_BYTES, Registry as CoreRegistry};
use atomic_array::raw::{Declaration, RawArray, Shape};

use crate::facts::{Facts, Value};
use crate::failure::Failure;
use crate::format::JsonFlag;
use crate::target::Target;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// A family's name
    name: String,
    /// One for each of its labels, in any order
    #[arg(value_name = "LABEL=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,
    #[command(flatten)]
    change: Change,
    /// Declare the family with this help text, as a program would at its start
    #[arg(long, value_name = "HELP")]
    declare: Option<String>,
    /// The bounds of a distribution to declare, with commas between them
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, requires_all = ["declare", "observe"])]
    bounds: Vec<i64>,
    /// Its digits after the point
    #[arg(long, requires_all = ["declare", "observe"])]
    decimals: Option<u32>,
    #[command(flatten)]
    json: JsonFlag,
}

#[derive(clap::Args, Clone, Copy)]
#[group(required = true, multiple = false)]
struct Change {
    /// Add to a counter
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    increment: Option<u64>,
    /// Write a gauge
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    set: Option<i64>,
    /// Move a gauge up or down
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    add: Option<i64>,
    /// Raise a gauge that is below N
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    set_max: Option<i64>,
    /// Count a value in a distribution, in its whole units. The count is printed
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    observe: Option<i64>,
}

fn label(text: &str) -> Result<(String, String), &'static str> {
    let (label, value) = text.split_once('=').ok_or("a label is NAME=VALUE")?;
    Ok((label.into(), value.into()))
}

impl Change {
    fn shape(self) -> Shape {
        match (self.increment, self.observe) {
            (Some(_), _) => Shape::Counter,
            (_, Some(_)) => Shape::Distribution,
            _ => Shape::Gauge,
        }
    }

    /// Gives the series' value afterwards, or a distribution's count.
    fn apply(
        self,
        registry: &Registry,
        family: &Declaration,
        values: &[&str],
    ) -> Result<i128, MetricsError> {
        let Declaration {
            name,
            help,
            bounds,
            decimals,
            ..
        } = family;
        let labels: Vec<_> = family.labels.iter().map(String::as_str).collect();
        if let Some(amount) = self.increment {
            let counter = registry.counter(name, help, &labels)?;
            counter.increment(values, amount)?;
            return Ok(counter.value(values)?.into());
        } else if let Some(value) = self.observe {
            let distribution = registry.distribution(name, help, &labels, bounds, *decimals)?;
            distribution.observe(values, value)?;
            return Ok(distribution.totals(values)?.count.into());
        }
        let gauge = registry.gauge(name, help, &labels)?;
        self.set.map(|value| gauge.set(values, value)).transpose()?;
        self.add
            .map(|amount| gauge.add(values, amount))
            .transpose()?;
        self.set_max
            .map(|value| gauge.set_max(values, value))
            .transpose()?;
        Ok(gauge.value(values)?.into())
    }
}

impl Arguments {
    /// The one in the file, with any bounds that were given. A new one needs `--declare`, since
    /// a mistyped name would stay for good.
    fn declaration(&self, registry: &Registry) -> Result<Declaration, Failure> {
        let raw = RawArray::from(registry.array());
        let found = find_declaration(CoreRegistry::reopen(raw.cells()), &self.name);
        let (name, shape) = (&self.name, self.change.shape());
        let given = |labels| Declaration {
            name: name.clone(),
            help: self.declare.clone().unwrap_or_default(),
            shape,
            labels,
            bounds: self.bounds.clone(),
            decimals: self.decimals.unwrap_or(0),
        };
        match (found, &self.declare) {
            (Some(found), _) if found.shape != shape => Err(Failure::argument(format!(
                "\"{name}\" is a {}, and this needs a {}",
                found.shape.name(),
                shape.name()
            ))),
            (Some(found), Some(_)) => Ok(given(found.labels)),
            (Some(found), None) => Ok(found),
            (None, Some(_)) => Ok(given(
                self.labels.iter().map(|(label, _)| label.clone()).collect(),
            )),
            (None, None) => Err(Failure::argument(format!(
                "there is no family \"{name}\"; --declare makes one"
            ))),
        }
    }

    fn values(&self, family: &Declaration) -> Result<Vec<&str>, Failure> {
        let value = |label: &String| {
            Some(
                self.labels
                    .iter()
                    .find(|given| given.0 == *label)?
                    .1
                    .as_str(),
            )
        };
        match family.labels.iter().map(value).collect::<Option<Vec<_>>>() {
            // The library would find this only after it had declared the family.
            Some(values) if values.concat().len() > MAX_VALUE_BYTES => Err(Failure::argument(
                MetricsError::PastLimit(Extent::ValueBytes),
            )),
            Some(values) if values.len() == self.labels.len() => Ok(values),
            _ => Err(Failure::argument(format!(
                "\"{}\" has the labels [{}]",
                family.name,
                family.labels.join(", ")
            ))),
        }
    }
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let registry = arguments.target.open(Kind::Metrics, Registry::open)?;
    let family = arguments.declaration(&registry)?;
    let applied = arguments
        .change
        .apply(&registry, &family, &arguments.values(&family)?);
    let value = applied.map_err(|error| match error {
        MetricsError::RegistryFull => arguments.target.failure(error),
        error => Failure::argument(error),
    })?;
    let name = if family.shape == Shape::Distribution {
        "count"
    } else {
        "value"
    };
    arguments.json.print(
        out,
        &Facts::default().with(name, Value::Integer(value)),
        &value.to_string(),
    )
}
