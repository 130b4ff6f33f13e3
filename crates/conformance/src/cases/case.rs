//! A case.

use crate::step::Step;

/// Steps that start by making an array.
pub struct Case {
    /// Shown when a step fails.
    pub name: String,
    pub steps: Vec<Step>,
}

impl Case {
    pub fn new(name: impl Into<String>, steps: Vec<Step>) -> Self {
        let name = name.into();
        Self { name, steps }
    }
}
