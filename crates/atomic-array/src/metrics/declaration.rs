//! Checking a family's declaration, and agreeing on it with every other process.

use atomic_array_core::metrics::{
    DECLARATION, LABELS, Missing, NAME, Refusal, Registry, VALUE, unpack,
};
use atomic_array_core::{Cell, Cells};

use super::error::{Difference, Extent, MetricsError};

/// What a name holds in place of a declaration, when a distribution exports it.
const PART: u64 = 1;
const SUFFIXES: [&str; 3] = ["_bucket", "_sum", "_count"];

/// What a family's series are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// They only rise.
    Counter,
    /// They are signed, and move either way.
    Gauge,
    /// They have a sum, and a count for each bucket.
    Distribution,
}

impl Shape {
    /// Prometheus's word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Counter => "counter",
            Self::Gauge => "gauge",
            Self::Distribution => "histogram",
        }
    }
}

/// All that is said of a family once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declaration {
    /// Its name.
    pub name: String,
    /// Its help text.
    pub help: String,
    /// What its series are.
    pub shape: Shape,
    /// Its labels' names.
    pub labels: Vec<String>,
    /// A distribution's bounds.
    pub bounds: Vec<i64>,
    /// The digits that an export puts after the point.
    pub decimals: u32,
}

impl Declaration {
    /// Checks it. The limits come first, so that what is too large is refused quickly.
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

    /// Those of its record.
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

    /// The declaration in a record's texts, unless they were overwritten.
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

    /// Gives the offset of the declaration that holds for its name: this one, or one
    /// that was there first and differs at most in its help.
    pub(super) fn declare(&self, registry: Registry<'_>) -> Result<usize, MetricsError> {
        let family = match holder(registry, &self.name) {
            0 => self.propose(registry)?,
            family => family,
        };
        if family == PART {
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

    /// The name is given its declaration last, so a caller that dies leaves no family.
    fn propose(&self, registry: Registry<'_>) -> Result<u64, MetricsError> {
        let suffixes = SUFFIXES
            .iter()
            .filter(|_| self.shape == Shape::Distribution);
        let parts: Vec<_> = suffixes
            .map(|suffix| format!("{}{suffix}", self.name))
            .collect();
        // It looks before it claims, so that a refusal leaves no name taken.
        if let Some(taken) = parts.iter().find(|part| holder(registry, part) > PART) {
            return Err(MetricsError::NameCollision(taken.clone()));
        }
        let family = self
            .write(registry)
            .map_err(|_| MetricsError::RegistryFull)?;
        for part in parts {
            if claim(registry, &part, PART)? != PART {
                return Err(MetricsError::NameCollision(part));
            }
        }
        claim(registry, &self.name, family as u64)
    }

    /// Whoever has these texts writes the same values.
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

fn is_identifier(text: &str, marks: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || marks.contains(letter))
}

fn name_cell<'a>(registry: Registry<'a>, name: &str, missing: Missing) -> Option<Cell<'a>> {
    let record = registry.record(NAME, &[name][..], 1, missing).ok()?;
    registry.cells().cell(record + VALUE).ok()
}

/// What the name holds, or zero.
fn holder(registry: Registry<'_>, name: &str) -> u64 {
    name_cell(registry, name, Missing::Leave).map_or(0, Cell::get)
}

/// Gives the name a holder unless it has one, and says which it has.
fn claim(registry: Registry<'_>, name: &str, holder: u64) -> Result<u64, MetricsError> {
    let cell = name_cell(registry, name, Missing::Create).ok_or(MetricsError::RegistryFull)?;
    Ok(cell.compare_exchange(0, holder).err().unwrap_or(holder))
}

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
