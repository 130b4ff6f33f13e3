//! Whether the cases leave an operation out.

use std::collections::HashSet;

use anyhow::{Result, ensure};

use crate::check::Effort;
use crate::dialect::Dialect;
use crate::model::TABLES;
use crate::{sequential, structures};

/// Looks at the lines that JavaScript gets, since it is spared none.
pub fn every_form_is_in_a_case(effort: Effort) -> Result<()> {
    let arrays = sequential::CASES.script(Dialect::JavaScript, effort)?;
    let structures = structures::CASES.script(Dialect::JavaScript, effort)?;
    let lines = arrays.iter().chain(&*structures);
    let names: HashSet<_> = lines.map(|line| line.step.split(' ').next()).collect();
    for form in TABLES.into_iter().flatten().flat_map(|row| row.forms()) {
        ensure!(names.contains(&Some(&form)), "no case has {form}");
    }
    Ok(())
}
