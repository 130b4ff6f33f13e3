//! A JavaScript runtime for another CPU or another C library, on which to run that platform's addon.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Cmd, cmd};

use super::debian::{self, Suite};
use super::npm::{self, BUN_VERSION, NODE_20_VERSION, Runtime};
use super::platform::{self, Platform};
use super::tools::{self, provide, quote, write_script};
use super::{emulation, zig};
use crate::process::perform;
use crate::project::Project;

/// Bun needs a libstdc++ even on musl, and Debian builds that only for glibc. This C source has the
/// symbols of glibc that the library names and musl lacks. Bun calls none of those that abort.
/// Threads do register destructors, which this library accepts and never runs.
const GLIBC_SYMBOLS: &str = "
void abort(void);
unsigned long getauxval(unsigned long key);

char __libc_single_threaded;
unsigned __cpu_model[4];
void __cpu_indicator_init(void) {}
unsigned long __getauxval(unsigned long key) { return getauxval(key); }
int __cxa_thread_atexit_impl(void *destructor, void *object, void *library) { return 0; }

#define UNUSED(name) void name(void) { abort(); }
UNUSED(__isoc23_strtoul) UNUSED(__strftime_l)
UNUSED(_dl_find_object) UNUSED(arc4random) UNUSED(strfromf128) UNUSED(strtof128)
";

/// The command that runs a script on `platform`. It is Node 20 on glibc. On musl it is Bun, whose
/// makers publish such a build.
pub fn command(project: &Project, platform: Platform) -> Result<Cmd<'_>> {
    if tools::host(project)? == platform.target {
        return Runtime::Node.command(project);
    }
    let (runtime, version) = if platform.is_musl() {
        (Runtime::Bun, BUN_VERSION)
    } else {
        (Runtime::Node20, NODE_20_VERSION)
    };
    let name = format!("javascript-{}", platform.target);
    let launcher = provide(project, &name, &format!("{name}-{version}"), |folder| {
        Ok((install(project, platform, version, folder)?, vec![]))
    })?;
    Ok(runtime.command_with(project, &launcher))
}

/// Installs the runtime and its system libraries in `folder`, and gives a script that runs it.
fn install(project: &Project, platform: Platform, version: &str, folder: &Path) -> Result<PathBuf> {
    let libc = if platform.is_musl() { "musl" } else { "libc6" };
    let suite = Suite::Foreign(emulation::RELEASE, platform.debian);
    debian::unpack_only(project, suite, &[libc, "libstdc++6", "libgcc-s1"], folder)?;
    let mut words = vec![quote(&emulation::linux(project, platform, folder)?)];

    let cpu = platform.qemu.replace("x86_64", "x64");
    let (package, program) = if platform.is_musl() {
        let symbols = lend_libstdcxx_to_musl(project, platform, folder)?;
        words.push(format!("--preload {}", quote(&symbols)));
        (format!("@oven/bun-linux-{cpu}-musl"), "bin/bun")
    } else {
        let cpu = cpu.replace("aarch64", "arm64");
        (format!("node-linux-{cpu}"), "bin/node")
    };
    let installed = npm::install_for_any_platform(project, folder, &package, version)?;
    words.push(quote(&installed.join(program)));

    let script = folder.join("javascript");
    write_script(&script, &format!("exec {}", words.join(" ")))?;
    Ok(script)
}

/// Puts Debian's libstdc++ where musl's loader looks, and gives a library of [`GLIBC_SYMBOLS`].
fn lend_libstdcxx_to_musl(project: &Project, platform: Platform, root: &Path) -> Result<PathBuf> {
    let (sh, cc) = (&project.sh, zig::cc(project, platform)?);
    let [glibc, musl] =
        ["gnu", "musl"].map(|libc| root.join(format!("usr/lib/{}-linux-{libc}", platform.qemu)));
    for name in ["libstdc++.so.6", "libgcc_s.so.1"] {
        sh.copy_file(glibc.join(name), &musl)?;
    }
    // Those libraries may also ask for glibc's loader, so the new library takes its name.
    let mut with_glibc = [platform::X86_64, platform::ARM64].into_iter();
    let same_cpu = with_glibc.find(|other| other.qemu == platform.qemu);
    let library = musl.join(same_cpu.context("that CPU has no Bun")?.loader);
    let source = root.join("glibc_symbols.c");
    sh.write_file(&source, GLIBC_SYMBOLS)?;
    let compile = cmd!(
        sh,
        "{cc} -O2 -fno-builtin -fPIC -shared -nostdlib {source} -o {library}"
    );
    perform("building the symbols that musl lacks", compile)?;
    Ok(library)
}
