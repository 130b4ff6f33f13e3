//! Browsers, from Debian's packages.

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::cmd;

use super::debian::{self, Suite};
use super::tools::{on_path, provide, quote};
use crate::process::output;
use crate::project::Project;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Browser {
    Chromium,
    Firefox,
    WebKit,
}

impl Browser {
    pub fn name(self) -> &'static str {
        match self {
            Self::Chromium => "Chromium",
            Self::Firefox => "Firefox",
            Self::WebKit => "WebKit",
        }
    }

    /// What bindings/wasm/tests/browser/launchers.mjs starts.
    pub fn program(self, project: &Project) -> Result<PathBuf> {
        match self {
            // The same engine without the windows, which starts in a quarter of the time.
            Self::Chromium => on_path("chromium").map_or_else(
                || {
                    let name = "chromium-headless-shell";
                    debian::tool(project, name, &format!("usr/lib/chromium/{name}"))
                },
                Ok,
            ),
            Self::Firefox => {
                debian::tool(project, "firefox-esr", "usr/lib/firefox-esr/firefox-esr")
            }
            Self::WebKit => provide(project, "webkit", "webkit", |folder| {
                install_webkit(project, folder)
            }),
        }
    }
}

/// Gives a script that runs WebKit's `MiniBrowser`, or the `Xvfb` that it draws on.
fn install_webkit(project: &Project, folder: &Path) -> Result<(PathBuf, Vec<PathBuf>)> {
    let packages = ["libwebkit2gtk-4.1-0", "xvfb", "x11-xkb-utils", "xkb-data"];
    debian::unpack(project, Suite::Host, &packages, folder)
        .context("WebKit can be fetched only on Debian")?;

    // Both look for their helpers at fixed paths under /usr. These edits keep each
    // path's length: WebKit's becomes relative, and Xvfb's empty, which means the PATH.
    let (usr, lib) = (folder.join("usr"), format!("lib/{ARCH}-linux-gnu"));
    let edits = [
        (
            format!("{lib}/libwebkit2gtk-4.1.so.0"),
            format!("s|/usr/{lib}/webkit2gtk|././/{lib}/webkit2gtk|g"),
        ),
        (
            "bin/Xvfb".to_owned(),
            r"s|\x00/usr/bin\x00|\x00\x00usr/bin\x00|".to_owned(),
        ),
    ];
    for (file, edit) in edits {
        let file = usr.join(file);
        let sed = cmd!(project.sh, "sed --in-place --follow-symlinks {edit} {file}");
        output(sed.env("LC_ALL", "C"))?;
    }

    let script = folder.join("run");
    project.sh.write_file(
        &script,
        format!(
            "#!/bin/sh\ncd {} || exit\n\
             export PATH=\"$PWD/bin:$PWD/{lib}/webkit2gtk-4.1:$PATH\"\n\
             export XDG_DATA_DIRS=\"$PWD/share:/usr/share\"\n\
             [ \"$1\" = Xvfb ] && set -- \"$@\" -xkbdir \"$PWD/share/X11/xkb\"\n\
             exec \"$@\"\n",
            quote(&usr)
        ),
    )?;
    output(cmd!(project.sh, "chmod +x {script}"))?;
    Ok((script, debian::libraries(folder)))
}
