//! One export of several registries.

use std::collections::BTreeMap;

use atomic_array_core::metrics::{Registry, SUFFIXES};

use super::declaration::{Declaration, Shape};
use super::snapshot::{Family, dropped_declaration, families};

/// Two registries would both export samples under one name, which makes the text invalid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameClash {
    /// The name of a family in both, or of a family in one and of a distribution's
    /// `_bucket`, `_sum` or `_count` in the other.
    pub name: String,
}

/// The families of several registries, and any others that the caller adds.
#[derive(Debug, Default)]
pub struct Merged {
    families: BTreeMap<String, Family>,
    /// How many updates each file has dropped.
    dropped: BTreeMap<String, u64>,
}

impl Merged {
    /// Adds the families of the registry in `file`. After a clash, none of them is added.
    pub fn add_registry(&mut self, registry: Registry<'_>, file: &str) -> Result<(), NameClash> {
        let added = families(registry);
        if let Some(name) = added.iter().find_map(|new| self.clash(&new.declaration)) {
            return Err(NameClash { name });
        }
        let by_name = |family: Family| (family.declaration.name.clone(), family);
        self.families.extend(added.into_iter().map(by_name));
        let dropped = self.dropped.entry(file.into()).or_default();
        *dropped = dropped.wrapping_add(registry.dropped());
        Ok(())
    }

    /// The family with this declaration's name, which is added if it is new.
    pub fn family_mut(&mut self, declaration: Declaration) -> &mut Family {
        let entry = self.families.entry(declaration.name.clone());
        entry.or_insert_with(|| Family::new(declaration))
    }

    /// The families in the order of their names. If any registry has dropped updates, their
    /// counter follows, with a series for each such `file`.
    pub fn into_families(self) -> Vec<Family> {
        let mut dropped = Family::new(dropped_declaration(vec!["file".into()]));
        for (file, count) in self.dropped.into_iter().filter(|&(_, count)| count != 0) {
            dropped.push(vec![file], count.into(), Vec::new());
        }
        let dropped = Some(dropped).filter(|family| !family.series.is_empty());
        self.families.into_values().chain(dropped).collect()
    }

    /// A name that both the `new` family and an earlier one would use.
    fn clash(&self, new: &Declaration) -> Option<String> {
        let shape_of = |name: &str| self.families.get(name).map(|it| it.declaration.shape);
        let mut stems = SUFFIXES.iter().filter_map(|it| new.name.strip_suffix(it));
        let is_part = stems.any(|stem| shape_of(stem) == Some(Shape::Distribution));
        if is_part || shape_of(&new.name).is_some() {
            return Some(new.name.clone());
        }
        new.parts().find(|part| shape_of(part).is_some())
    }
}
