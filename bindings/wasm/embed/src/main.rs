//! `embed-wasm FILE.wasm` runs wasm-bindgen on the adapter and prints one
//! JavaScript module that holds the result and gives its imports for any memory.
//! It has the arrays' exports or, with `--structures` after the file, the others.

mod glue;
mod stateless;

use anyhow::{Context, Result};
use walrus::{Export, Module};

/// How the names of the structures' exports start.
const STRUCTURES: [&str; 5] = ["limiter_", "histogram_", "bloom_", "metrics_", "page_"];

/// Deletes the other part's exports. Their code goes when unused code does.
fn keep_part(module: &mut Module, is_structures: bool) {
    let is_other = |export: &&Export| {
        STRUCTURES.iter().any(|word| export.name.starts_with(word)) != is_structures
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
    // For a bundler, this is the file that holds the shims.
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
