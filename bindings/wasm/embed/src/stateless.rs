//! Checks that the wasm module keeps no state in its memory, and then marks the memory as shared.
//!
//! wasm-bindgen's own support for threads gives each thread a stack from a heap
//! under a lock. A worker terminated at that moment would block all later workers,
//! and every worker would leak its stack. A module that keeps nothing in memory
//! needs no stack, and so avoids both problems.

use anyhow::{Result, ensure};
use walrus::ir::{self, Instr, InstrLocId, Visitor};
use walrus::{Module, RefType};

/// The exports that wasm-bindgen adds whether or not they are used. Its start function
/// sets up statics and JavaScript constants, of which the adapter has none.
const UNUSED_EXPORTS: [&str; 3] = [
    "__abort_handler",
    "__instance_terminated",
    "__wbindgen_start",
];
/// The only constant data that the module may have: a message of wasm-bindgen's that no export uses.
const UNUSED_CONSTANTS: &[u8] = b"closure invoked recursively or after being dropped";

pub fn prepare_for_threads(module: &mut Module) -> Result<()> {
    remove_unused(module)?;
    for (id, function) in module.funcs.iter_local() {
        let mut finder = StateFinder {
            module,
            found: None,
        };
        ir::dfs_in_order(&mut finder, function, function.entry_block());
        let name = module.funcs.get(id).name.as_deref().unwrap_or("a function");
        ensure!(
            finder.found.is_none(),
            "{name} uses {}, which threads would share. Keep its values in locals: \
             inline what it calls, and avoid arrays and references to temporaries",
            finder.found.unwrap_or_default()
        );
    }
    for memory in module.memories.iter_mut() {
        (memory.shared, memory.initial, memory.maximum) = (true, 1, Some(1 << 16));
    }
    Ok(())
}

fn remove_unused(module: &mut Module) -> Result<()> {
    let exports = module
        .exports
        .iter()
        .filter(|export| UNUSED_EXPORTS.contains(&&*export.name));
    for id in exports.map(|export| export.id()).collect::<Vec<_>>() {
        module.exports.delete(id);
    }
    for data in module
        .data
        .iter()
        .filter(|data| data.name.as_deref() == Some(".rodata"))
    {
        ensure!(
            data.value == UNUSED_CONSTANTS,
            "the adapter must have no constant data in memory"
        );
    }
    for id in module.data.iter().map(|data| data.id()).collect::<Vec<_>>() {
        module.data.delete(id);
    }
    for memory in module.memories.iter_mut() {
        memory.data_segments.clear();
    }
    for id in module
        .elements
        .iter()
        .map(|element| element.id())
        .collect::<Vec<_>>()
    {
        module.elements.delete(id);
    }
    for table in module
        .tables
        .iter_mut()
        .filter(|table| table.element_ty == RefType::FUNCREF)
    {
        table.elem_segments.clear();
    }
    walrus::passes::gc::run(module);
    Ok(())
}

/// Looks in a function for a use of the stack pointer, another linker global or the function table.
struct StateFinder<'a> {
    module: &'a Module,
    found: Option<&'a str>,
}

impl<'a> Visitor<'_> for StateFinder<'a> {
    fn visit_global_id(&mut self, id: &walrus::GlobalId) {
        // The linker's globals point into memory; wasm-bindgen's unnamed ones do not.
        self.found = self.found.or(self.module.globals.get(*id).name.as_deref());
    }

    fn visit_instr(&mut self, instruction: &Instr, _: &InstrLocId) {
        if let Instr::CallIndirect(_) = instruction {
            self.found = Some("the function table");
        }
    }
}
