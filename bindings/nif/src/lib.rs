//! The BEAM adapter: the native functions of `atomic_array_ffi`.
//!
//! This crate uses rustler's terms and bindings, but not its `nif` and `init` macros. The
//! macros allocate and search a hash map on every call, which doubles the cost of an add,
//! and their resource types do not survive a reload of the module.

mod array;
mod atoms;
mod bit;
mod bulk;
mod call;
mod cell;
mod file;
mod integer;
mod job;
mod list;
mod reclaimer;
mod resource;
mod storage;
mod structures;
mod wait;
mod word;

use std::ffi::{c_int, c_void};
use std::sync::LazyLock;

use call::{Call, NifTable, Reply, nifs};
use rustler::sys::{self, ErlNifEntry, ErlNifEnv, ErlNifFunc, ErlNifTerm};

/// Each file lists its own functions.
const TABLES: &[NifTable] = &[
    FUNCTIONS,
    array::FUNCTIONS,
    bit::FUNCTIONS,
    bulk::FUNCTIONS,
    cell::FUNCTIONS,
    file::FUNCTIONS,
    structures::bloom::FUNCTIONS,
    structures::histogram::FUNCTIONS,
    structures::key::FUNCTIONS,
    structures::layout::FUNCTIONS,
    structures::limiter::FUNCTIONS,
    structures::metrics::FUNCTIONS,
    wait::FUNCTIONS,
    word::FUNCTIONS,
];

const FUNCTIONS: NifTable = nifs! {
    c"prepare" / 0 => prepare,
    c"engine" / 0 => |call| Ok(call.encode(atoms::native())),
    c"is_lock_free" / 0 => |call| Ok(call.encode(atomic_array::is_lock_free())),
};

/// Pins the resource types. Erlang calls this after each load, because a resource may not
/// be allocated until the load has finished.
fn prepare<'a>(call: &Call<'a>) -> Reply<'a> {
    array::TYPE.pin();
    job::TYPE.pin();
    wait::TYPE.pin();
    Ok(call.encode(atoms::ok()))
}

unsafe extern "C" fn load(env: *mut ErlNifEnv, _: *mut *mut c_void, _: ErlNifTerm) -> c_int {
    // SAFETY: the BEAM calls this with the environment of a load or an upgrade.
    let opened = unsafe { array::TYPE.open(env) && job::TYPE.open(env) && wait::TYPE.open(env) };
    c_int::from(!opened)
}

unsafe extern "C" fn upgrade(
    env: *mut ErlNifEnv,
    data: *mut *mut c_void,
    _: *mut *mut c_void,
    info: ErlNifTerm,
) -> c_int {
    // SAFETY: `load` accepts the environment of an upgrade too.
    unsafe { load(env, data, info) }
}

struct Entry(ErlNifEntry);

// SAFETY: the entry points only to data that is never freed or written.
unsafe impl Sync for Entry {}
// SAFETY: the entry points only to static data, which belongs to no thread.
unsafe impl Send for Entry {}

static ENTRY: LazyLock<Entry> = LazyLock::new(|| {
    let functions = TABLES.iter().copied().flatten();
    let functions = Vec::from_iter(functions.map(|function| ErlNifFunc { ..*function }));
    Entry(ErlNifEntry {
        upgrade: Some(upgrade),
        ..ErlNifEntry::new(c"atomic_array_ffi", functions.leak(), load)
    })
});

#[cfg(not(windows))]
#[unsafe(no_mangle)]
extern "C" fn nif_init() -> *const ErlNifEntry {
    static BOUND: std::sync::Once = std::sync::Once::new();
    // SAFETY: this runs once, before any `enif_` function is used.
    BOUND.call_once(|| unsafe { sys::internal_write_symbols() });
    &ENTRY.0
}

#[cfg(windows)]
#[unsafe(no_mangle)]
unsafe extern "C" fn nif_init(callbacks: *mut sys::DynNifCallbacks) -> *const ErlNifEntry {
    static BOUND: std::sync::Once = std::sync::Once::new();
    // SAFETY: the BEAM passes its table, and this runs once, before any use of it.
    BOUND.call_once(|| unsafe { sys::internal_set_symbols(callbacks) });
    &ENTRY.0
}
