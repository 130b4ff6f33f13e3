//! `embed-wasm FILE.wasm` runs wasm-bindgen on the adapter and prints one
//! JavaScript module that holds the result and gives its imports for any memory.

mod glue;
mod stateless;

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let input = std::env::args_os()
        .nth(1)
        .context("usage: embed-wasm FILE.wasm")?;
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
    stateless::prepare_for_threads(module)?;
    print!("{}", glue::javascript(module, &bindings)?);
    Ok(())
}
