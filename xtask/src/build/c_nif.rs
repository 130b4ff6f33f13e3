//! The small NIFs in C that benchmarks and tests compare ours with.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::c;
use crate::process::output;
use crate::project::Project;
use crate::provision::otp::Otp;

/// Builds `source` and gives the path for `erlang:load_nif`, which has no extension.
pub fn build(project: &Project, otp: &Otp, source: &str) -> Result<PathBuf> {
    let ask = "io:put_chars([code:root_dir(), \"/usr/include\"]), halt().";
    let include = output(otp.command(project, "erl").args(["-noinput", "-eval", ask]))?;
    let name = Path::new(source).file_stem().unwrap_or_default();
    let library = project.sh.create_dir("target/c-nifs")?.join(name);
    let cc = c::cc(project)?.args([source, "-shared", "-fPIC", "-isystem", &include, "-o"]);
    output(cc.arg(library.with_extension("so")))?;
    Ok(library)
}
