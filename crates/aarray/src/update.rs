//! `aarray update`.

use std::io::Write;

use atomic_array::Kind;
use atomic_array::metrics::raw::find_declaration;
use atomic_array::metrics::{Extent, Gauge, MetricsError, Registry};
use atomic_array::raw::core::metrics::{MAX_VALUE_BYTES, Registry as CoreRegistry};
use atomic_array::raw::{Declaration, RawArray, Shape};

use crate::decimal::Decimal;
use crate::facts::{Facts, Value};
use crate::failure::Failure;
use crate::format::JsonFlag;
use crate::label::Label;
use crate::target::Target;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// The name of a counter, gauge or distribution
    name: String,
    /// A value for each of the family's labels, in any order
    #[arg(value_name = "LABEL=VALUE")]
    labels: Vec<Label>,
    #[command(flatten)]
    change: ChangeFlags,
    /// Declare the family with this help text, as a program would when it starts
    #[arg(long, value_name = "HELP")]
    declare: Option<String>,
    /// The upper bounds of the declared distribution's buckets, in whole units, separated by commas
    #[arg(
        long,
        value_delimiter = ',',
        allow_hyphen_values = true,
        value_parser = parse_whole_units,
        requires = "declare",
        conflicts_with_all = ["increment", "set", "add", "set_max"]
    )]
    bounds: Vec<i64>,
    /// The number of digits that the declared family keeps after the point [default: 0]
    #[arg(long, requires = "declare", value_parser = clap::value_parser!(u32).range(..=18))]
    decimals: Option<u32>,
    #[command(flatten)]
    json: JsonFlag,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct ChangeFlags {
    /// Add N to a counter
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    increment: Option<Decimal>,
    /// Set a gauge to N
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    set: Option<Decimal>,
    /// Add N, which may be negative, to a gauge
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    add: Option<Decimal>,
    /// Set a gauge to N if it is below N
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    set_max: Option<Decimal>,
    /// Count the value N in a distribution, in whole units: with 3 decimals, 250 means 0.25
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = parse_whole_units)]
    observe: Option<i64>,
}

fn parse_whole_units(text: &str) -> Result<i64, &'static str> {
    text.parse().map_err(|_| {
        "a distribution takes whole units that fit in 64 bits; with 3 decimals, give 0.25 as 250"
    })
}

/// A change to one series, in the units that its cell holds.
#[derive(Clone, Copy)]
enum Change {
    Increment(u64),
    Set(i64),
    Add(i64),
    SetMax(i64),
    Observe(i64),
}

impl ChangeFlags {
    /// The type of family that the chosen flag applies to.
    fn shape(&self) -> Shape {
        match (self.increment, self.observe) {
            (Some(_), _) => Shape::Counter,
            (_, Some(_)) => Shape::Distribution,
            _ => Shape::Gauge,
        }
    }

    /// Converts the chosen flag's number to the units of `family`.
    fn to_change(&self, family: &Declaration) -> Result<Change, Failure> {
        let units = |flag, number: Decimal, range| {
            number.to_units(family.decimals, range).map_err(|allowed| {
                let (name, decimals) = (&family.name, family.decimals);
                Failure::argument(format!(
                    "\"{name}\" has {decimals} decimals, so {flag} takes {allowed}"
                ))
            })
        };
        let signed = |flag, number| {
            units(flag, number, (i64::MIN.into(), i64::MAX.into())).map(|units| units as i64)
        };
        Ok(match *self {
            Self {
                increment: Some(amount),
                ..
            } => Change::Increment(units("--increment", amount, (0, u64::MAX.into()))? as u64),
            Self {
                set: Some(value), ..
            } => Change::Set(signed("--set", value)?),
            Self {
                add: Some(amount), ..
            } => Change::Add(signed("--add", amount)?),
            Self {
                set_max: Some(value),
                ..
            } => Change::SetMax(signed("--set-max", value)?),
            // clap requires one of the five flags, so this one is present.
            Self { observe, .. } => Change::Observe(observe.unwrap_or_default()),
        })
    }
}

impl Change {
    /// Declares the family and changes the series that has these label values.
    ///
    /// Returns the series' value afterwards, or the count of a distribution.
    fn apply(
        self,
        registry: &Registry,
        family: &Declaration,
        values: &[&str],
    ) -> Result<Value, MetricsError> {
        let (name, help, decimals) = (&family.name, &family.help, family.decimals);
        let labels: Vec<_> = family.labels.iter().map(String::as_str).collect();
        let change_gauge = |change: fn(&Gauge, &[&str], i64) -> Result<(), MetricsError>,
                            number| {
            let gauge = registry.decimal_gauge(name, help, &labels, decimals)?;
            change(&gauge, values, number)?;
            Ok(Value::Decimal(gauge.value(values)?.into(), decimals))
        };
        match self {
            Self::Increment(amount) => {
                let counter = registry.decimal_counter(name, help, &labels, decimals)?;
                counter.increment(values, amount)?;
                Ok(Value::Decimal(counter.value(values)?.into(), decimals))
            }
            Self::Set(value) => change_gauge(Gauge::set, value),
            Self::Add(amount) => change_gauge(Gauge::add, amount),
            Self::SetMax(value) => change_gauge(Gauge::set_max, value),
            Self::Observe(value) => {
                let distribution =
                    registry.distribution(name, help, &labels, &family.bounds, decimals)?;
                distribution.observe(values, value)?;
                Ok(distribution.totals(values)?.count.into())
            }
        }
    }
}

impl Arguments {
    /// The declaration to update under: the one that `--declare` describes, or else the file's.
    ///
    /// A new family needs `--declare`, because a mistyped name would otherwise stay in the file.
    fn declaration(&self, registry: &Registry) -> Result<Declaration, Failure> {
        let (name, shape) = (&self.name, self.change.shape());
        let raw = RawArray::from(registry.array());
        let found = find_declaration(CoreRegistry::reopen(raw.cells()), name);
        let declared = |labels| Declaration {
            name: name.clone(),
            help: self.declare.clone().unwrap_or_default(),
            shape,
            labels,
            bounds: self.bounds.clone(),
            decimals: self.decimals.unwrap_or(0),
        };
        match (found, &self.declare) {
            (Some(found), _) if found.shape != shape => Err(Failure::argument(format!(
                "\"{name}\" is a {}, but this update needs a {}",
                found.shape.name(),
                shape.name()
            ))),
            // Labels may be given in any order, so an existing family keeps the order that it has.
            (Some(found), Some(_)) => Ok(declared(found.labels)),
            (Some(found), None) => Ok(found),
            (None, Some(_)) => Ok(declared(
                self.labels.iter().map(|label| label.name.clone()).collect(),
            )),
            (None, None) => Err(Failure::argument(format!(
                "the registry has no family \"{name}\"; add --declare with a help text to create it"
            ))),
        }
    }

    /// The given label values, in the order of the family's labels.
    fn label_values(&self, family: &Declaration) -> Result<Vec<&str>, Failure> {
        let value_of = |name: &String| {
            let given = self.labels.iter().find(|label| label.name == *name);
            given.map(|label| label.value.as_str())
        };
        match family
            .labels
            .iter()
            .map(value_of)
            .collect::<Option<Vec<_>>>()
        {
            // The library checks this too, but only after the family has been declared, and a bad
            // argument must change nothing.
            Some(values) if values.concat().len() > MAX_VALUE_BYTES => Err(Failure::argument(
                MetricsError::PastLimit(Extent::ValueBytes),
            )),
            Some(values) if values.len() == self.labels.len() => Ok(values),
            _ => Err(Failure::argument(format!(
                "\"{}\" has the labels [{}]; give one LABEL=VALUE for each",
                family.name,
                family.labels.join(", ")
            ))),
        }
    }
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let registry = arguments.target.open(Kind::Metrics, Registry::open)?;
    let family = arguments.declaration(&registry)?;
    let values = arguments.label_values(&family)?;
    let change = arguments.change.to_change(&family)?;
    let result = change
        .apply(&registry, &family, &values)
        .map_err(|error| match error {
            MetricsError::RegistryFull => arguments.target.failure(error),
            error => Failure::argument(error),
        })?;
    let json_name = match change {
        Change::Observe(_) => "count",
        _ => "value",
    };
    let text = result.text();
    arguments
        .json
        .print(out, &Facts::default().with(json_name, result), &text)
}
