//! Why a registry refuses a declaration or an update.

use std::{error, fmt};

use atomic_array_core::metrics::{MAX_LABELS, MAX_NAME_BYTES, MAX_VALUE_BYTES};

/// A length or a number that has a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Extent {
    /// A name has at most 256 bytes.
    NameBytes,
    /// A help text has at most 2,048 bytes.
    HelpBytes,
    /// A label's name has at most 128 bytes.
    LabelBytes,
    /// A series has at most 4,096 bytes in all of its label values.
    ValueBytes,
    /// A family has at most 32 labels.
    LabelCount,
    /// A distribution has at most 256 bounds.
    BoundCount,
    /// A family has at most 18 decimals.
    Decimals,
}

impl Extent {
    fn limit_and_unit(self) -> (usize, &'static str) {
        match self {
            Self::NameBytes => (MAX_NAME_BYTES, "bytes in a name"),
            Self::HelpBytes => (2048, "bytes in a help text"),
            Self::LabelBytes => (128, "bytes in a label's name"),
            Self::ValueBytes => (MAX_VALUE_BYTES, "bytes in the label values"),
            Self::LabelCount => (MAX_LABELS, "labels"),
            Self::BoundCount => (256, "bounds"),
            Self::Decimals => (18, "decimals"),
        }
    }

    pub(super) fn check(self, amount: usize) -> Result<(), MetricsError> {
        if amount <= self.limit_and_unit().0 {
            Ok(())
        } else {
            Err(MetricsError::PastLimit(self))
        }
    }
}

/// What two declarations of one name disagree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Difference {
    /// Whether the family is a counter, a gauge or a distribution.
    Type,
    /// The labels' names, or their order.
    Labels,
    /// A distribution's bounds.
    Bounds,
    /// The number of decimals.
    Decimals,
}

/// Why a declaration or an update was refused. No series was changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MetricsError {
    /// The name does not match `[a-zA-Z_:][a-zA-Z0-9_:]*`.
    InvalidName(String),
    /// The name starts with `__` or `atomic_array_`.
    ReservedName(String),
    /// The label's name does not match `[a-zA-Z_][a-zA-Z0-9_]*`.
    InvalidLabel(String),
    /// The label's name starts with `__`, or is `le` on a distribution.
    ReservedLabel(String),
    /// The label is given twice.
    RepeatedLabel(String),
    /// A bound is not above the one before it.
    InvalidBounds,
    /// A length or a number is past its limit.
    PastLimit(Extent),
    /// This name would be both a family's, and that of a distribution's `_bucket`, `_sum` or `_count`.
    NameCollision(String),
    /// The name was declared in another way.
    Redeclared {
        /// The name.
        name: String,
        /// The first thing that differs.
        difference: Difference,
        /// The registry's version of that thing, such as `gauge` or `method,status`.
        found: String,
    },
    /// There must be one value for each label, and none for a bound handle.
    WrongValueCount {
        /// The labels that need a value.
        expected: usize,
        /// The values given.
        actual: usize,
    },
    /// There is no room for another family or series. The existing ones can still be updated.
    RegistryFull,
}

impl fmt::Display for MetricsError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidName(name) => write!(
                formatter,
                "the name \"{name}\" must match [a-zA-Z_:][a-zA-Z0-9_:]*"
            ),
            Self::ReservedName(name) => write!(formatter, "the name \"{name}\" is reserved"),
            Self::InvalidLabel(label) => write!(
                formatter,
                "the label \"{label}\" must match [a-zA-Z_][a-zA-Z0-9_]*"
            ),
            Self::ReservedLabel(label) => write!(formatter, "the label \"{label}\" is reserved"),
            Self::RepeatedLabel(label) => write!(formatter, "the label \"{label}\" is given twice"),
            Self::InvalidBounds => {
                formatter.write_str("the bounds must be 64-bit integers in rising order")
            }
            Self::PastLimit(extent) => {
                let (limit, unit) = extent.limit_and_unit();
                write!(formatter, "there may be from 0 to {limit} {unit}")
            }
            Self::NameCollision(name) => write!(
                formatter,
                "\"{name}\" would name both a family and a part of a distribution; use a new name"
            ),
            Self::Redeclared {
                name,
                difference,
                found,
            } => {
                let difference = match difference {
                    Difference::Type => "type",
                    Difference::Labels => "labels",
                    Difference::Bounds => "bounds",
                    Difference::Decimals => "decimals",
                };
                write!(
                    formatter,
                    "\"{name}\" was declared with the {difference} \"{found}\"; use a new name or a new file"
                )
            }
            Self::WrongValueCount { expected, actual } => {
                write!(
                    formatter,
                    "the number of label values must be {expected}, not {actual}"
                )
            }
            Self::RegistryFull => formatter.write_str(
                "the registry is full; look for a label with many values, or use a larger registry",
            ),
        }
    }
}

impl error::Error for MetricsError {}
