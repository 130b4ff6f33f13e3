//! Building under AddressSanitizer and ThreadSanitizer. Rust offers both only through
//! unstable settings.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use xshell::{Cmd, cmd};
use xtask::build::c;
use xtask::process::perform;
use xtask::project::Project;
use xtask::provision::{rust_source, tools};

pub const ASAN: Sanitizer = Sanitizer {
    kind: "address",
    runtime: "asan",
};
pub const TSAN: Sanitizer = Sanitizer {
    kind: "thread",
    runtime: "tsan",
};

#[derive(Clone, Copy)]
pub struct Sanitizer {
    /// The name that compilers take after `-fsanitize=`.
    kind: &'static str,
    runtime: &'static str,
}

impl fmt::Display for Sanitizer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.runtime)
    }
}

impl Sanitizer {
    /// Rust's toolchain ships the runtime. Linking it by hand lets C programs,
    /// and whichever compiler rebuilt the standard library, use the same one.
    fn link_argument(&self, project: &Project) -> Result<String> {
        let suffix = format!("_rt.{}.a", self.runtime);
        let mut files = project
            .sh
            .read_dir(tools::host_rustlib(project)?.join("lib"))?;
        files.retain(|file| file.to_string_lossy().ends_with(&suffix));
        ensure!(
            !files.is_empty(),
            "this Rust toolchain has no {} runtime. Install Rust with rustup",
            self.runtime
        );
        Ok(format!(
            "-Wl,--whole-archive,{},--no-whole-archive",
            files[0].display()
        ))
    }

    fn folder(&self, project: &Project) -> PathBuf {
        project.path("target").join(self.runtime)
    }

    /// ThreadSanitizer must see the standard library's locks, so that is rebuilt.
    pub fn cargo<'a>(&self, project: &'a Project, subcommand: &str) -> Result<Cmd<'a>> {
        let cargo = match self.kind {
            // With `test`, so that tests and the C library share it. The sanitizer has its own backtraces.
            "thread" => rust_source::cargo(project, subcommand)?.args([
                "-Zbuild-std=std,panic_unwind,test",
                "-Zbuild-std-features=panic-unwind",
            ]),
            _ => cmd!(project.sh, "cargo {subcommand} --locked"),
        };
        let flags = [
            format!("-Zsanitizer={}", self.kind),
            "--cfg=sanitized".to_owned(),
            "-Zexternal-clangrt".to_owned(),
            format!("-Zpre-link-arg={}", self.link_argument(project)?),
        ];
        let cargo = cargo
            .env("RUSTC_BOOTSTRAP", "1")
            .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
            .env("CARGO_TARGET_DIR", self.folder(project));
        // Unoptimised, the library spends seconds on long keys and on the histograms' buckets.
        let optimised = ["core", "c"]
            .map(|part| format!("--config=profile.dev.package.atomic-array-{part}.opt-level=1"));
        Ok(cargo
            .args(optimised)
            .args(["--target", &tools::host(project)?]))
    }

    pub fn link(&self, project: &Project, name: &str, sources: &[&str]) -> Result<PathBuf> {
        project.once(self.runtime, || {
            let build = self.cargo(project, "rustc")?.args([
                "--package",
                "atomic-array-c",
                "--crate-type",
                "staticlib",
            ]);
            perform(
                &format!("building the C library under {}", self.runtime),
                build,
            )
            .map(drop)
        })?;
        let library = self
            .folder(project)
            .join(tools::host(project)?)
            .join("debug/libatomic_array_c.a");
        let runtime = self.link_argument(project)?;
        let arguments: Vec<_> = sources.iter().copied().chain([runtime.as_str()]).collect();
        c::link(
            project,
            &format!("{name}-{}", self.runtime),
            &arguments,
            &library,
        )
    }
}
