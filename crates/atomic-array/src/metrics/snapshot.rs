//! A copy of what a registry holds, as families and series that a caller can inspect.
//! Each cell is read once, so the figures of a series agree with each other.

use std::collections::{HashMap, HashSet};

use atomic_array_core::metrics::{DECLARATION, NAME, Registry};

use super::declaration::{Declaration, Shape, read_texts};
use super::labels::LabelWriter;

/// A declaration, and its series in the order of their labels.
#[derive(Clone, Debug)]
pub struct Family {
    /// What was declared.
    pub declaration: Declaration,
    /// The family's series, without the removed ones.
    pub series: Vec<Series>,
}

/// One series of a family.
#[derive(Clone, Debug)]
pub struct Series {
    /// The value of each label.
    pub values: Vec<String>,
    /// The text between the braces in an export.
    pub labels: String,
    /// The series' value, or a distribution's sum.
    pub value: i128,
    /// For each bound of a distribution, how many observations were at most that bound.
    /// The number of all its observations comes last.
    pub counts: Vec<u64>,
}

impl Family {
    /// A family that has no series yet.
    pub fn new(declaration: Declaration) -> Self {
        Self {
            declaration,
            series: Vec::new(),
        }
    }

    /// Adds a series after the others.
    pub fn push(&mut self, values: Vec<String>, value: i128, counts: Vec<u64>) {
        let writer = LabelWriter::new(&self.declaration.labels);
        self.push_with(&writer, values, (value, counts));
    }

    fn push_with(
        &mut self,
        writer: &LabelWriter,
        values: Vec<String>,
        (value, counts): (i128, Vec<u64>),
    ) {
        self.series.push(Series {
            labels: writer.text_of(&values),
            values,
            value,
            counts,
        });
    }
}

/// The [`value`](Series::value) and the [`counts`](Series::counts) in a series' cells.
pub(super) fn read_figures(shape: Shape, mut cells: impl Iterator<Item = u64>) -> (i128, Vec<u64>) {
    let value = shape.value_of(cells.next().unwrap_or(0));
    (value, cumulative(cells).collect())
}

/// The running totals of a distribution's bucket `counts`, which is how Prometheus wants them.
pub(super) fn cumulative(counts: impl Iterator<Item = u64>) -> impl Iterator<Item = u64> {
    counts.scan(0_u64, |total, count| {
        *total = total.wrapping_add(count);
        Some(*total)
    })
}

/// Every family, in the order of their names.
pub fn families(registry: Registry<'_>) -> Vec<Family> {
    let (mut in_force, mut found) = (HashSet::new(), HashMap::new());
    for record in registry.records() {
        if record.tag == NAME {
            in_force.extend(record.values.values().next());
        } else if record.tag == DECLARATION {
            if let Some(declaration) = Declaration::read(record.texts) {
                let writer = LabelWriter::new(&declaration.labels);
                found.insert(record.offset as u64, (Family::new(declaration), writer));
            }
        } else if let Some((family, writer)) = found.get_mut(&record.tag) {
            let figures = read_figures(family.declaration.shape, record.values.values());
            if !registry.is_removed(record.offset) {
                family.push_with(writer, read_texts(record.texts), figures);
            }
        }
    }
    found.retain(|offset, _| in_force.contains(offset));
    let mut families: Vec<Family> = found.into_values().map(|(family, _)| family).collect();
    families.sort_by(|left, right| left.declaration.name.cmp(&right.declaration.name));
    for Family { series, .. } in &mut families {
        series.sort_unstable_by(|left, right| left.labels.cmp(&right.labels));
    }
    families
}

/// The counter of dropped updates, with these `labels`.
pub(super) fn dropped_declaration(labels: Vec<String>) -> Declaration {
    Declaration {
        name: "atomic_array_dropped_updates_total".into(),
        help: "Updates that were dropped because the registry was full or their data was invalid."
            .into(),
        shape: Shape::Counter,
        labels,
        bounds: Vec::new(),
        decimals: 0,
    }
}

/// The counter that an export ends with, once any update has been dropped.
pub fn dropped_updates(count: u64) -> Option<Family> {
    (count != 0).then(|| {
        let mut family = Family::new(dropped_declaration(Vec::new()));
        family.push(Vec::new(), count.into(), Vec::new());
        family
    })
}
