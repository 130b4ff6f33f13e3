//! The benchmarks on each JavaScript runtime.

use anyhow::Result;

use super::cases;
use super::results::Results;
use crate::build::generated;
use crate::build::gleam::{self, Target};
use crate::project::Project;
use crate::provision::npm::{self, Runtime};

pub fn measure(project: &Project, samples: usize, results: &mut Results) -> Result<()> {
    let package =
        gleam::compile(project, gleam::BENCH, Target::JavaScript)?.join("bench/javascript");
    let is_quick = samples == 1;
    let (samples_text, scale) = (samples.to_string(), if is_quick { "0.001" } else { "1" });
    let cases = cases::read(project, "javascript")?;
    let peers = npm::peers(project)?.display().to_string();

    let mut runs = vec![
        vec!["js_bench.mjs", &samples_text],
        vec!["js_structures.mjs", &samples_text, &peers],
        vec!["js_metrics.mjs", &samples_text, &peers],
        vec!["js_lifetimes.mjs", &samples_text],
    ];
    runs.extend(vec![vec!["js_startup.mjs", &samples_text]; samples.min(9)]);
    let memory = cases.iter().filter(|case| case.name.starts_with("memory:"));
    runs.extend(memory.map(|case| vec!["js_memory.mjs", scale, &case.name]));

    // The programs are the same everywhere, so one runtime shows that they work.
    let runtimes = if is_quick { 1 } else { usize::MAX };
    for runtime in Runtime::SUPPORTED.into_iter().take(runtimes) {
        for run in &runs {
            let command = runtime.command(project)?.arg(package.join(run[0]));
            results.take(
                project,
                runtime.name(),
                "javascript",
                command.args(&run[1..]),
            )?;
        }
        if matches!(runtime, Runtime::Node20 | Runtime::Node26) {
            let server = runtime.command(project)?.arg(package.join("js_server.mjs"));
            results.take(project, runtime.name(), "node", server.arg(&samples_text))?;
        }
    }
    let module = generated::WASM.text(project);
    let base64 = module.split('"').map(str::len).max().unwrap_or_default();
    results.wasm_bytes = Some((base64 * 3 / 4, module.len()));
    Ok(())
}
