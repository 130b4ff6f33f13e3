//! The benchmarks on each JavaScript runtime.

use anyhow::Result;

use super::cases;
use super::results::Results;
use crate::build::generated;
use crate::build::gleam::{self, Target};
use crate::project::Project;
use crate::provision::npm::{self, Runtime};

/// Takes `samples` samples of each case. With one sample, the run is a quick one.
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

    let node_runs = [
        vec!["js_server.mjs", &samples_text],
        vec!["js_files.mjs", &samples_text],
        vec!["js_files_cluster.mjs", &samples_text, &peers],
    ];

    // A quick run only shows that the programs work, and one runtime is enough for that.
    let runtimes = if is_quick { 1 } else { usize::MAX };
    for runtime in Runtime::SUPPORTED.into_iter().take(runtimes) {
        let mut take = |list: &str, runs: &[Vec<&str>]| {
            runs.iter().try_for_each(|run| {
                let command = runtime.command(project)?.arg(package.join(run[0]));
                results.take(project, runtime.name(), list, command.args(&run[1..]))
            })
        };
        take("javascript", &runs)?;
        if matches!(runtime, Runtime::Node20 | Runtime::Node26) {
            take("node", &node_runs)?;
        }
    }
    let module = generated::WASM.text(project);
    // The longest string in the module is the wasm binary in base 64.
    let base64 = module.split('"').map(str::len).max().unwrap_or_default();
    results.wasm_bytes = Some((base64 * 3 / 4, module.len()));
    Ok(())
}
