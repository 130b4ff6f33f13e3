//! A label and its value, as an argument of the verbs on a registry.

use std::str::FromStr;

/// An argument of the form `NAME=VALUE`. The value may contain further equals signs.
#[derive(Clone)]
pub struct Label {
    pub name: String,
    pub value: String,
}

impl FromStr for Label {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("a label is NAME=VALUE")?;
        Ok(Self {
            name: name.into(),
            value: value.into(),
        })
    }
}
