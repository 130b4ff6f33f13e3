//! `cargo xtask browsers`.

use anyhow::Result;
use atomic_array_conformance::Effort;

use crate::adapter::{Adapter, Selection};
use crate::build::generated;
use crate::check::{javascript, report::Report};
use crate::project::Project;
use crate::provision::browsers::Browser;

pub fn run(project: &Project, filter: &str) -> Result<()> {
    generated::refresh(project, Selection(Some(Adapter::Wasm)))?;
    let (mut report, effort) = (Report::only(filter), Effort { seed: 1, scale: 1 });
    for browser in [Browser::Firefox, Browser::WebKit] {
        javascript::in_browser(project, browser, effort, true, &mut report);
    }
    report.finish()
}
