//! A case.

use crate::step::Step;

/// Steps that start by making an array.
pub struct Case {
    /// Shown when a step fails.
    pub name: String,
    pub steps: Vec<Step>,
    /// The model's exact replies, if they were worked out along with the steps.
    pub replies: Option<Vec<String>>,
}

impl Case {
    pub fn new(name: impl Into<String>, steps: Vec<Step>) -> Self {
        Self {
            name: name.into(),
            steps,
            replies: None,
        }
    }
}
