//! Running programs of other platforms, with qemu, Wine or another C library's loader.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::debian::{self, Suite};
use super::platform::{Platform, WINDOWS};
use super::tools::{self, provide, quote, write_script};
use crate::process::{output, perform};
use crate::project::Project;

/// The release of Debian that all of these come from.
pub const RELEASE: &str = "trixie";

/// A program that runs the `platform` program given as its first argument.
pub fn launcher(project: &Project, platform: Platform) -> Result<PathBuf> {
    let name = format!("run-{}", platform.target);
    let launcher = provide(project, &name, &name, |root| {
        let run = if platform == WINDOWS {
            wine(project, root)?
        } else {
            let libc = format!("libc6-{}-cross", platform.debian);
            debian::unpack_only(project, Suite::Other(RELEASE), &[&libc], root)?;
            linux(project, platform, root)?
        };
        Ok((run, vec![]))
    })?;
    if platform == WINDOWS {
        // Wine's services would hold the output of the program that started
        // them. So they start here, and stay until 30 s after the last program.
        let (sh, root) = (&project.sh, tools::folder(project).join(name));
        let server = cmd!(sh, "{root}/usr/lib/wine/wineserver --persistent=30");
        // Starting the server fails if one is running already, which does no harm.
        _ = output(server.env("WINEPREFIX", root.join("prefix")));
        perform("starting Wine", cmd!(sh, "{launcher} cmd /c exit"))?;
    }
    Ok(launcher)
}

/// Writes a launcher for programs that use the libraries that are unpacked in `root`.
pub fn linux(project: &Project, platform: Platform, root: &Path) -> Result<PathBuf> {
    let mut files = project.files(&[root]).into_iter();
    let loader = files.find(|file| file.ends_with(platform.loader));
    let run = root.join("run");
    let loader = loader.context("libc came without its loader")?;
    let emulator = if platform.is_emulated() {
        quote(&qemu(project)?.join(format!("qemu-{}", platform.qemu)))
    } else {
        String::new()
    };
    let (libraries, loader) = (quote(&loader.with_file_name("")), quote(&loader));
    write_script(
        &run,
        &format!("exec {emulator} {loader} --library-path {libraries}"),
    )?;
    Ok(run)
}

/// The folder of qemu's programs, which are linked statically.
fn qemu(project: &Project) -> Result<PathBuf> {
    provide(project, "cross-qemu", "qemu", |folder| {
        debian::unpack_only(project, Suite::Other(RELEASE), &["qemu-user"], folder)?;
        Ok((folder.join("usr/bin/qemu-aarch64"), vec![]))
    })?;
    Ok(tools::folder(project).join("qemu/usr/bin"))
}

/// Wine without graphics or sound. Its programs start one another, so each is
/// pointed at the C library that was unpacked with it.
fn wine(project: &Project, root: &Path) -> Result<PathBuf> {
    const PACKAGES: [&str; 7] = [
        "libwine",
        "wine64",
        "libc6",
        "libgcc-s1",
        "liblzma5",
        "libunwind8",
        "libz-mingw-w64",
    ];
    ensure!(!WINDOWS.is_emulated(), "Wine needs an x86-64 machine");
    debian::unpack_only(project, Suite::Other(RELEASE), &PACKAGES, root)?;
    let (sh, lib) = (&project.sh, root.join("usr/lib"));
    let patchelf = debian::tool(project, "patchelf", "usr/bin/patchelf")?;
    let libraries = debian::libraries(root).swap_remove(0);
    let loader = libraries.join(WINDOWS.loader);
    let programs = ["wine/wine64", "wine/wineserver"].map(|name| lib.join(name));
    // Debian's script of that name, and the place of the data, suit only /usr.
    fs::rename(lib.join("wine/wineserver64"), &programs[1])?;
    symlink(".", root.join("usr/share/wine/wine"))?;
    for program in &programs {
        output(cmd!(
            sh,
            "{patchelf} --set-interpreter {loader} --force-rpath --set-rpath {libraries} {program}"
        ))?;
    }
    let (run, prefix) = (root.join("run"), quote(&root.join("prefix")));
    let wine = quote(&programs[0]);
    write_script(
        &run,
        &format!(
            "LC_ALL=C.UTF-8 WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml= \
             WINEPREFIX={prefix} exec {wine}"
        ),
    )?;
    // Wine looks for this in one place while it fills a prefix, and in another as soon as it has.
    let zlib = root.join("usr/x86_64-w64-mingw32/lib/zlib1.dll");
    sh.copy_file(&zlib, libraries.join("wine/x86_64-windows"))?;
    let system = sh.create_dir(root.join("prefix/drive_c/windows/system32"))?;
    sh.copy_file(&zlib, system)?;
    perform("setting Wine up", cmd!(sh, "{run} wineboot --init"))?;
    Ok(run)
}
