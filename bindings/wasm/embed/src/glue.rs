//! Writes the JavaScript module.
//!
//! wasm-bindgen's own JavaScript serves only one instance, and the engine needs one for each
//! memory. So its import shims are wrapped in a function that takes the memory. Its export
//! wrappers are left out, so that calls go straight to wasm.

use std::fmt::Write;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use walrus::{ExportItem, ImportKind, Module, ValType};

const HOST: &str = "./host.mjs";

pub fn javascript(module: &mut Module, bindings: &str) -> Result<String> {
    let (types, imports) = (export_types(module)?, imports(module, bindings)?);
    for function in module.funcs.iter_mut() {
        function.name = None;
    }
    module.producers.clear();
    let base64 = BASE64_STANDARD.encode(module.emit_wasm());
    Ok(format!(
        r#"// @ts-nocheck
import * as host from "{HOST}";

/**
 * @typedef {{object}} Exports
{types} */

export const BASE64 = "{base64}";

/**
 * @param {{WebAssembly.Memory}} memory
 * @returns {{WebAssembly.Imports}}
 */
export function imports(memory) {{
  const getArrayU8FromWasm0 = (start, length) => new Uint8Array(memory.buffer, start >>> 0, length);
  const shims = {{
    memory,
{imports}  }};
  return {{ shims, host }};
}}
"#
    ))
}

/// Renames the import modules to `shims` and `host`, and returns the shims' source.
fn imports(module: &mut Module, bindings: &str) -> Result<String> {
    let mut shims = String::new();
    for import in module.imports.iter_mut() {
        let is_shim = import.module != HOST;
        import.module = if is_shim { "shims" } else { "host" }.to_owned();
        if is_shim && matches!(import.kind, ImportKind::Function(_)) {
            let name = &import.name;
            let (rest, _) = bindings
                .split_once(&format!("export function {name}("))
                .and_then(|(_, rest)| rest.split_once("\n}\n"))
                .with_context(|| format!("wasm-bindgen wrote no shim for {name}"))?;
            writeln!(
                shims,
                "    {name}({}\n    }},",
                rest.replace('\n', "\n      ")
            )?;
        }
    }
    Ok(shims)
}

/// Returns a JSDoc `@property` line for each exported function.
fn export_types(module: &Module) -> Result<String> {
    let name_of = |kind: &ValType| match kind {
        ValType::I64 => "bigint",
        ValType::Ref(_) => "Uint8Array",
        _ => "number",
    };
    let mut lines = String::new();
    for export in module
        .exports
        .iter()
        .filter(|export| !export.name.starts_with("__"))
    {
        if let ExportItem::Function(id) = export.item {
            let signature = module.types.get(module.funcs.get(id).ty());
            let parameters: Vec<_> = ('a'..)
                .zip(signature.params())
                .map(|(name, kind)| format!("{name}: {}", name_of(kind)))
                .collect();
            let result = signature.results().first().map_or("void", name_of);
            writeln!(
                lines,
                " * @property {{({}) => {result}}} {}",
                parameters.join(", "),
                export.name
            )?;
        }
    }
    Ok(lines)
}
