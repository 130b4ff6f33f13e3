//! A copy of what a registry holds. Each cell is read once, so its figures agree.

use std::collections::{HashMap, HashSet};

use atomic_array_core::metrics::{DECLARATION, NAME, Registry};

use super::declaration::{Declaration, Shape, read_texts};
use super::text::labels_text;

/// A declaration, and its series in the order of their labels.
#[derive(Clone, Debug)]
pub struct Family {
    /// What was declared.
    pub declaration: Declaration,
    /// Those that exist.
    pub series: Vec<Series>,
}

/// One series of a family.
#[derive(Clone, Debug)]
pub struct Series {
    /// Its labels' values.
    pub values: Vec<String>,
    /// What stands between its braces in an export.
    pub labels: String,
    /// Its value, or a distribution's sum.
    pub value: i128,
    /// How many of a distribution's values were at most each bound, and then how many there were.
    pub counts: Vec<u64>,
}

impl Family {
    /// One that has no series yet.
    pub fn new(declaration: Declaration) -> Self {
        Self {
            declaration,
            series: Vec::new(),
        }
    }

    /// Adds a series after the others.
    pub fn push(&mut self, values: Vec<String>, value: i128, counts: Vec<u64>) {
        self.series.push(Series {
            labels: labels_text(&self.declaration.labels, &values),
            values,
            value,
            counts,
        });
    }
}

/// The [`value`](Series::value) and the [`counts`](Series::counts) in a series' cells.
pub(super) fn read_figures(shape: Shape, mut cells: impl Iterator<Item = u64>) -> (i128, Vec<u64>) {
    let bits = cells.next().unwrap_or(0);
    let value = match shape {
        Shape::Counter => bits.into(),
        _ => bits.cast_signed().into(),
    };
    let so_far = |total: &mut u64, count| {
        *total = total.wrapping_add(count);
        Some(*total)
    };
    (value, cells.scan(0, so_far).collect())
}

/// Every family, in the order of their names.
pub fn families(registry: Registry<'_>) -> Vec<Family> {
    let (mut named, mut found) = (HashSet::new(), HashMap::new());
    for record in registry.records() {
        if record.tag == NAME {
            named.extend(record.values.values().next());
        } else if record.tag == DECLARATION {
            if let Some(declaration) = Declaration::read(record.texts) {
                found.insert(record.offset as u64, Family::new(declaration));
            }
        } else if let Some(family) = found.get_mut(&record.tag) {
            let (value, counts) = read_figures(family.declaration.shape, record.values.values());
            family.push(read_texts(record.texts), value, counts);
        }
    }
    found.retain(|offset, _| named.contains(offset));
    let mut families: Vec<Family> = found.into_values().collect();
    families.sort_by(|left, right| left.declaration.name.cmp(&right.declaration.name));
    for Family { series, .. } in &mut families {
        series.sort_unstable_by(|left, right| left.labels.cmp(&right.labels));
    }
    families
}

/// The counter that an export ends with, once a series has been refused for lack of room.
pub fn dropped_updates(count: u64) -> Option<Family> {
    (count != 0).then(|| {
        let mut family = Family::new(Declaration {
            name: "atomic_array_dropped_updates_total".into(),
            help: "Updates that were dropped because the registry is full.".into(),
            shape: Shape::Counter,
            labels: Vec::new(),
            bounds: Vec::new(),
            decimals: 0,
        });
        family.push(Vec::new(), count.into(), Vec::new());
        family
    })
}
