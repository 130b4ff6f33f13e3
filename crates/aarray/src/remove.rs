//! `aarray remove`.

use std::io::Write;

use atomic_array::Kind;
use atomic_array::metrics::Registry;

use crate::facts::Facts;
use crate::failure::Failure;
use crate::format::JsonFlag;
use crate::label::Label;
use crate::target::Target;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    target: Target,
    /// The labels that a series must all have to be removed. __name__=NAME selects one family
    #[arg(required = true, value_name = "LABEL=VALUE")]
    labels: Vec<Label>,
    #[command(flatten)]
    json: JsonFlag,
}

pub fn run(arguments: &Arguments, out: &mut impl Write) -> Result<(), Failure> {
    let registry = arguments.target.open(Kind::Metrics, Registry::open)?;
    let labels = arguments.labels.iter();
    let pairs: Vec<_> = labels.map(|label| (&*label.name, &*label.value)).collect();
    let removed = registry.remove(&pairs);
    let facts = Facts::default().with("removed", removed);
    arguments.json.print(out, &facts, &removed.to_string())
}
