//! The benchmarks on each JavaScript runtime.

use anyhow::Result;

use super::results::Results;
use crate::build::generated;
use crate::build::gleam::{self, Target};
use crate::project::Project;
use crate::provision::npm::Runtime;

pub fn measure(project: &Project, samples: usize, results: &mut Results) -> Result<()> {
    let package = gleam::compile(project, gleam::BENCH, Target::JavaScript)?.join("bench");
    for runtime in Runtime::SUPPORTED {
        results.take(
            project,
            runtime.name(),
            "javascript",
            runtime
                .command(project)?
                .arg(package.join("js_bench.mjs"))
                .arg(samples.to_string()),
        )?;
        for _ in 0..samples.min(9) {
            results.take(
                project,
                runtime.name(),
                "javascript",
                runtime
                    .command(project)?
                    .arg(package.join("js_startup.mjs")),
            )?;
        }
    }
    let module = generated::WASM.text(project);
    let base64 = module.split('"').map(str::len).max().unwrap_or_default();
    results.wasm_bytes = Some((base64 * 3 / 4, module.len()));
    Ok(())
}
