//! What the exports need from JavaScript, and the two functions by which JavaScript supplies it.
//!
//! This is the counterpart of the wasm adapter's module of the same name.

use std::cell::OnceCell;

use crate::buffer::LentBuffer;
use crate::convert::{Argument, Function};
use crate::handles::FIRST_HANDLE;
use crate::napi::{Reference, Value};
use crate::registration::{ArrayImports, Registration, StructureImports};
use crate::runtime::export;
use crate::structures::page;
use crate::throw;

fn connect_once<T>(imports: &OnceCell<T>, make: impl FnOnce() -> T) {
    if imports.get().is_some() {
        throw::error("the addon is connected already");
    }
    imports.get_or_init(make);
}

export! {
    /// Supplies the scratch buffer, and the functions behind [`refuse`] and [`checkpoint`].
    pub fn connect(scratch: Value, refuse: Function, checkpoint: Function) {
        connect_once(&Registration::current().array_imports, || {
            let scratch = LentBuffer::new(scratch);
            if scratch.length() > FIRST_HANDLE {
                throw::error("the scratch buffer is so long that its offsets would be handles");
            }
            ArrayImports { scratch, refuse: refuse.0.keep(), checkpoint: checkpoint.0.keep() }
        });
    }

    /// Supplies the whole memory of the key page, and the functions behind [`next`] and [`answer`].
    pub fn connect_structures(key_page: Value, next: Function, answer: Function) {
        connect_once(&Registration::current().structure_imports, || StructureImports {
            key_page: LentBuffer::new(key_page),
            next: next.0.keep(),
            answer: answer.0.keep(),
        });
    }
}

/// Calls an import with these numbers, and passes its result to `read`.
fn call<const N: usize, T>(import: &Reference, numbers: [f64; N], read: fn(Value) -> T) -> T {
    let env = Registration::current().env;
    // An export may call an import any number of times, so each call frees its own values.
    env.with_scope(|| {
        let arguments = numbers.map(|number| env.number(number));
        read(import.get().call(env.undefined(), arguments))
    })
}

/// Tells JavaScript that the running `add_within` has refused its amount.
pub fn refuse() {
    call(&Registration::current().array_imports().refuse, [], drop);
}

/// Ends the running export if its thread is being terminated. A runtime stops a worker only while
/// the worker runs JavaScript, so this calls a JavaScript function that does nothing.
pub fn checkpoint() {
    let imports = Registration::current().array_imports();
    call(&imports.checkpoint, [], drop);
}

/// Returns the next argument of an export that takes any number of them.
pub fn next() -> f64 {
    let imports = Registration::current().structure_imports();
    call(&imports.next, [], f64::from_value)
}

/// Appends a result, for an export that has more than one.
pub fn answer(number: f64) {
    let imports = Registration::current().structure_imports();
    call(&imports.answer, [number], drop);
}

/// Returns the microseconds since 1970. This is the system's clock and not `Date.now`, because
/// every process that shares a limiter must read the same clock.
#[inline]
pub fn wall_clock() -> f64 {
    atomic_array::raw::wall_clock() as f64
}

#[inline]
pub fn get_cell(index: usize) -> u64 {
    // SAFETY: in this adapter, `page_items` finds the key page and checks every access to it.
    unsafe { page::page_get(index) }
}

#[inline]
pub fn put_cell(index: usize, bits: u64) {
    // SAFETY: in this adapter, `page_items` finds the key page and checks every access to it.
    unsafe { page::page_put(index, bits) }
}
