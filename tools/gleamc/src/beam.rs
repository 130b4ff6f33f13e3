//! From generated Erlang to an OTP application: `ebin` and `priv`.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use camino::Utf8Path;

use crate::package::{Package, files_in};

pub fn assemble(package: &Package, out: &Utf8Path) -> Result<()> {
    let ebin = out.join("ebin");
    fs::create_dir_all(&ebin)?;
    let mut sources = files_in(out)?;
    sources.retain(|path| path.extension() == Some("erl"));
    let mut erlc = Command::new("erlc");
    erlc.args(["+debug_info", "-o", ebin.as_str()])
        .args(&sources);
    ensure!(
        erlc.status().context("cannot run erlc")?.success(),
        "erlc failed"
    );

    let quoted = |path: &Utf8Path| format!("'{}'", path.file_stem().unwrap_or_default());
    let modules: Vec<_> = sources.iter().map(|path| quoted(path)).collect();
    let needs: Vec<_> = package
        .config
        .dependencies
        .keys()
        .map(|name| name.as_str())
        .collect();
    let (name, version) = (&package.config.name, &package.config.version);
    let (modules, needs) = (modules.join(", "), needs.join(", "));
    let properties =
        format!("{{vsn, \"{version}\"}}, {{applications, [{needs}]}}, {{modules, [{modules}]}}");
    fs::write(
        ebin.join(format!("{name}.app")),
        format!("{{application, {name}, [{properties}]}}.\n"),
    )?;

    for file in files_in(&package.folder.join("priv"))? {
        let copy = out.join(file.strip_prefix(&package.folder)?);
        fs::create_dir_all(copy.parent().unwrap_or(out))?;
        fs::copy(file, copy)?;
    }
    Ok(())
}
