//! `embed-wasm FILE.wasm` runs wasm-bindgen on the adapter and prints one JavaScript module.
//! That module holds the wasm as base64, and a function that builds its imports for any memory.
//! The wasm has the arrays' exports or, with `--structures` after the file, the structures'.

mod glue;
mod stateless;

use anyhow::{Context, Result};
use walrus::{Export, Module};

/// The prefixes of the names of the structures' exports.
const STRUCTURE_PREFIXES: [&str; 5] = ["limiter_", "histogram_", "bloom_", "metrics_", "page_"];

/// Keeps only the structures' exports, or only the arrays'. A later pass removes the code that
/// this leaves unused.
fn keep_part(module: &mut Module, is_structures: bool) {
    let is_other = |export: &&Export| {
        STRUCTURE_PREFIXES
            .iter()
            .any(|prefix| export.name.starts_with(prefix))
            != is_structures
    };
    let others = module.exports.iter().filter(is_other);
    for id in others.map(Export::id).collect::<Vec<_>>() {
        module.exports.delete(id);
    }
}

fn main() -> Result<()> {
    let input = std::env::args_os()
        .nth(1)
        .context("usage: embed-wasm FILE.wasm [--structures]")?;
    let mut output = wasm_bindgen_cli_support::Bindgen::new()
        .input_path(input)
        .bundler(true)?
        .generate_output()?;
    // In wasm-bindgen's bundler mode, `start` is the file that holds the import shims.
    let bindings = output
        .start()
        .context("wasm-bindgen wrote no bindings")?
        .clone();
    let module = output.wasm_mut();
    keep_part(module, std::env::args().any(|flag| flag == "--structures"));
    stateless::prepare_for_threads(module)?;
    print!("{}", glue::javascript(module, &bindings)?);
    Ok(())
}
