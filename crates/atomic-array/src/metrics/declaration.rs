//! Checking a family's declaration, and agreeing on it with every other process.
//!
//! Processes that declare one name in different ways each write a declaration record. The
//! first to put its record's offset into the name record wins, and that declaration is then
//! *in force*. The others compare theirs with it, and fail if they differ.

use atomic_array_core::metrics::{
    DECLARATION, LABELS, Missing, NAME, PART_OF_DISTRIBUTION, Refusal, Registry, SUFFIXES, VALUE,
    unpack,
};
use atomic_array_core::{Cell, Cells};

use super::error::{Difference, Extent, MetricsError};

/// The type of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Each series is an unsigned number that only rises.
    Counter,
    /// Each series is a signed number that moves either way.
    Gauge,
    /// Each series has a sum, and a count for each bucket.
    Distribution,
}

impl Shape {
    /// Prometheus's name for this type.
    pub fn name(self) -> &'static str {
        match self {
            Self::Counter => "counter",
            Self::Gauge => "gauge",
            Self::Distribution => "histogram",
        }
    }

    /// The number that the `bits` of a series' value or sum stand for.
    pub(super) fn value_of(self, bits: u64) -> i128 {
        match self {
            Self::Counter => bits.into(),
            Self::Gauge | Self::Distribution => bits.cast_signed().into(),
        }
    }
}

/// What all the series of a family have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// The family's name.
    pub name: String,
    /// The help text.
    pub help: String,
    /// The family's type.
    pub shape: Shape,
    /// The names of the labels.
    pub labels: Vec<String>,
    /// A distribution's bounds.
    pub bounds: Vec<i64>,
    /// The digits that an export puts after the point.
    pub decimals: u32,
}

impl Declaration {
    /// Checks the parts of a declaration, and puts them together. The limits on length are
    /// checked first, so that a huge input is refused quickly.
    pub(super) fn new(
        shape: Shape,
        name: &str,
        help: &str,
        labels: &[&str],
        bounds: &[i64],
        decimals: u32,
    ) -> Result<Self, MetricsError> {
        Extent::NameBytes.check(name.len())?;
        Extent::HelpBytes.check(help.len())?;
        Extent::LabelCount.check(labels.len())?;
        Extent::BoundCount.check(bounds.len())?;
        Extent::Decimals.check(decimals as usize)?;
        if !is_identifier(name, "_:") {
            return Err(MetricsError::InvalidName(name.into()));
        } else if name.starts_with("__") || name.starts_with("atomic_array_") {
            return Err(MetricsError::ReservedName(name.into()));
        }
        for (position, &label) in labels.iter().enumerate() {
            Extent::LabelBytes.check(label.len())?;
            if !is_identifier(label, "_") {
                return Err(MetricsError::InvalidLabel(label.into()));
            } else if label.starts_with("__") || (label == "le" && shape == Shape::Distribution) {
                return Err(MetricsError::ReservedLabel(label.into()));
            } else if labels[..position].contains(&label) {
                return Err(MetricsError::RepeatedLabel(label.into()));
            }
        }
        if !bounds.is_sorted_by(|lower, higher| lower < higher) {
            return Err(MetricsError::InvalidBounds);
        }
        Ok(Self {
            name: name.into(),
            help: help.into(),
            shape,
            labels: labels.iter().map(|&label| label.into()).collect(),
            bounds: bounds.into(),
            decimals,
        })
    }

    pub(super) fn buckets(&self) -> usize {
        self.bounds.len() + usize::from(self.shape == Shape::Distribution)
    }

    /// The names other than its own under which the family exports samples.
    pub(super) fn parts(&self) -> impl Iterator<Item = String> {
        let suffixes = SUFFIXES
            .iter()
            .filter(|_| self.shape == Shape::Distribution);
        suffixes.map(|suffix| format!("{}{suffix}", self.name))
    }

    /// The texts of the declaration's record.
    fn texts(&self) -> [String; 6] {
        let bounds: Vec<_> = self.bounds.iter().map(i64::to_string).collect();
        [
            self.name.clone(),
            self.help.clone(),
            self.shape.name().into(),
            self.labels.join(","),
            bounds.join(","),
            self.decimals.to_string(),
        ]
    }

    /// Parses the texts of a declaration record. Returns `None` only if something other than
    /// this library has overwritten the record's cells.
    pub(super) fn read(texts: Cells<'_>) -> Option<Self> {
        let [name, help, shape, labels, bounds, decimals] = read_texts(texts).try_into().ok()?;
        let shapes = [Shape::Counter, Shape::Gauge, Shape::Distribution];
        let bounds = bounds.split_terminator(',').map(|bound| bound.parse().ok());
        Some(Self {
            name,
            help,
            shape: shapes.into_iter().find(|it| it.name() == shape)?,
            labels: labels.split_terminator(',').map(String::from).collect(),
            bounds: bounds.collect::<Option<_>>()?,
            decimals: decimals
                .parse()
                .ok()
                .filter(|&it: &u32| Extent::Decimals.check(it as usize).is_ok())?,
        })
    }

    /// Gives the offset of the declaration in force for the name. That is this declaration,
    /// or an earlier one that differs from it in the help text at most.
    pub(super) fn declare(&self, registry: Registry<'_>) -> Result<usize, MetricsError> {
        let family = match holder(registry, &self.name) {
            0 => self.propose(registry)?,
            family => family,
        };
        if family == PART_OF_DISTRIBUTION {
            return Err(MetricsError::NameCollision(self.name.clone()));
        }
        let found = registry
            .record_at(family as usize)
            .map(|it| read_texts(it.texts));
        let found = found
            .unwrap_or_default()
            .into_iter()
            .chain(std::iter::repeat(String::new()));
        let aspects = [
            Difference::Type,
            Difference::Labels,
            Difference::Bounds,
            Difference::Decimals,
        ];
        let pairs = self.texts().into_iter().zip(found).skip(2);
        match aspects
            .into_iter()
            .zip(pairs)
            .find(|(_, (own, found))| own != found)
        {
            None => Ok(family as usize),
            Some((difference, (_, found))) => Err(MetricsError::Redeclared {
                name: self.name.clone(),
                difference,
                found,
            }),
        }
    }

    /// Offers this declaration for its name, and gives what the name then holds. The name is
    /// claimed last, so a caller that dies on the way leaves no half-made family.
    fn propose(&self, registry: Registry<'_>) -> Result<u64, MetricsError> {
        let parts: Vec<_> = self.parts().collect();
        // Check every part before claiming any, so that a refusal leaves no name taken.
        if let Some(taken) = parts
            .iter()
            .find(|part| holder(registry, part) > PART_OF_DISTRIBUTION)
        {
            return Err(MetricsError::NameCollision(taken.clone()));
        }
        let family = self
            .write(registry)
            .map_err(|_| MetricsError::RegistryFull)?;
        for part in parts {
            if claim(registry, &part, PART_OF_DISTRIBUTION)? != PART_OF_DISTRIBUTION {
                return Err(MetricsError::NameCollision(part));
            }
        }
        // A program that knows only layout 1 would export such a family without its point.
        if self.decimals > 0 && self.shape != Shape::Distribution {
            registry.upgrade();
        }
        claim(registry, &self.name, family as u64)
    }

    /// Creates the declaration's record. Racing writers that have the same texts share the
    /// record, and all write the same values into it.
    fn write(&self, registry: Registry<'_>) -> Result<usize, Refusal> {
        let counts = [self.labels.len() as u64, self.buckets() as u64];
        let bounds = self.bounds.iter().map(|bound| bound.cast_unsigned());
        let length = counts.len() + bounds.len();
        let family = registry.record(DECLARATION, &self.texts()[..], length, Missing::Create)?;
        registry
            .cells()
            .window(family + LABELS, length)
            .write(counts.into_iter().chain(bounds));
        Ok(family)
    }
}

/// The declaration in force for `name`. This is one lookup, which reads no series.
pub fn find_declaration(registry: Registry<'_>, name: &str) -> Option<Declaration> {
    let offset = Some(holder(registry, name)).filter(|&offset| offset > PART_OF_DISTRIBUTION)?;
    Declaration::read(registry.record_at(offset as usize)?.texts)
}

fn is_identifier(text: &str, punctuation: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || punctuation.contains(letter))
}

fn name_cell<'a>(registry: Registry<'a>, name: &str, missing: Missing) -> Option<Cell<'a>> {
    let record = registry.record(NAME, &[name][..], 1, missing).ok()?;
    registry.cells().cell(record + VALUE).ok()
}

/// The offset of the declaration in force for `name`, or `PART_OF_DISTRIBUTION`, or zero
/// if the name is free.
pub(super) fn holder(registry: Registry<'_>, name: &str) -> u64 {
    name_cell(registry, name, Missing::Leave).map_or(0, Cell::get)
}

/// Gives the name to `holder` if the name is free, and returns whichever holder it then has.
fn claim(registry: Registry<'_>, name: &str, holder: u64) -> Result<u64, MetricsError> {
    let cell = name_cell(registry, name, Missing::Create).ok_or(MetricsError::RegistryFull)?;
    Ok(cell.compare_exchange(0, holder).err().unwrap_or(holder))
}

/// Unpacks the texts of a record.
pub(super) fn read_texts(cells: Cells<'_>) -> Vec<String> {
    let (mut texts, mut text) = (Vec::new(), Vec::new());
    for (bytes, is_last) in cells.values().map(unpack) {
        text.extend(bytes);
        if is_last {
            texts.push(String::from_utf8_lossy(&text).into_owned());
            text.clear();
        }
    }
    texts
}
