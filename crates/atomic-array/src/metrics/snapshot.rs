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
    /// Its value, or a distribution's sum.
    pub value: i128,
    /// How many of a distribution's values were at most each bound, and then how many there were.
    pub counts: Vec<u64>,
}

impl Series {
    pub(super) fn read(
        shape: Shape,
        values: Vec<String>,
        mut cells: impl Iterator<Item = u64>,
    ) -> Self {
        let bits = cells.next().unwrap_or(0);
        let value = match shape {
            Shape::Counter => bits.into(),
            _ => bits.cast_signed().into(),
        };
        let so_far = |total: &mut u64, count| {
            *total = total.wrapping_add(count);
            Some(*total)
        };
        let counts = cells.scan(0, so_far).collect();
        Self {
            values,
            value,
            counts,
        }
    }
}

/// Every family, in the order of their names.
pub fn families(registry: Registry<'_>) -> Vec<Family> {
    let (mut named, mut found) = (HashSet::new(), HashMap::new());
    for record in registry.records() {
        match record.tag {
            NAME => named.extend(record.values.values().next()),
            DECLARATION => {
                let family = |declaration| Family {
                    declaration,
                    series: Vec::new(),
                };
                found.extend(
                    Declaration::read(record.texts).map(|it| (record.offset as u64, family(it))),
                );
            }
            family => {
                if let Some(Family {
                    declaration,
                    series,
                }) = found.get_mut(&family)
                {
                    let values = read_texts(record.texts);
                    series.push(Series::read(
                        declaration.shape,
                        values,
                        record.values.values(),
                    ));
                }
            }
        }
    }
    found.retain(|offset, _| named.contains(offset));
    let mut families: Vec<Family> = found.into_values().collect();
    families.sort_by(|left, right| left.declaration.name.cmp(&right.declaration.name));
    for Family {
        declaration,
        series,
    } in &mut families
    {
        series.sort_by_cached_key(|series| labels_text(&declaration.labels, &series.values));
    }
    families
}

/// The counter that an export ends with, once a series has been refused for lack of room.
pub fn dropped_updates(count: u64) -> Option<Family> {
    (count != 0).then(|| Family {
        declaration: Declaration {
            name: "atomic_array_dropped_updates_total".into(),
            help: "Updates that were dropped because the registry is full.".into(),
            shape: Shape::Counter,
            labels: Vec::new(),
            bounds: Vec::new(),
            decimals: 0,
        },
        series: vec![Series::read(
            Shape::Counter,
            Vec::new(),
            [count].into_iter(),
        )],
    })
}
