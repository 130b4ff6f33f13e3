//! The BEAM adapter: the native functions of `atomic_array_ffi`.
//!
//! It uses rustler's terms and bindings but not its `nif` and `init` macros.
//! Those allocate and look up a hash map on every call, which doubles the cost
//! of an add, and they cannot survive a reload of the module.

mod array;
mod bit;
mod bulk;
mod call;
mod cell;
mod file;
mod integer;
mod janitor;
mod list;
mod resource;
mod small;
mod wait;
mod word;

use std::ffi::{c_int, c_void};

use atomic_array::Operation::{Add, Subtract};
use call::{Call, Reply, nifs};
use rustler::sys::{self, ErlNifEntry, ErlNifEnv, ErlNifFunc, ErlNifTerm};

mod atoms {
    rustler::atoms! {
        ok, error, nil, atomic_array, native, signed, unsigned, little_endian, big_endian,
        invalid_size, size_too_large, out_of_memory, partial_cell, cannot_create,
        comparison_out_of_bounds, comparison_failed, add_out_of_bounds, out_of_range,
        size_mismatch, signedness_mismatch,
        woken, not_equal, wait_out_of_bounds, wait_unavailable,
        not_found, missing_folder, permission_denied, is_directory, not_regular_file, empty,
        truncated, not_array_file, damaged_header, newer_version, foreign_byte_order,
        wrong_size, wrong_signedness, no_space, system_error,
    }
}

const FUNCTIONS: &[ErlNifFunc] = nifs! {
    c"prepare" / 0 => prepare,
    c"engine" / 0 => |call| Ok(call.encode(atoms::native())),
    c"is_lock_free" / 0 => |call| Ok(call.encode(atomic_array::is_lock_free())),
    c"new" / 2 => array::new,
    c"size" / 1 => array::size,
    c"signedness" / 1 => array::signedness,
    c"get" / 2 => cell::get,
    c"get_or" / 3 => cell::get_or,
    c"set" / 4 => cell::set,
    c"add" / 4 => |call| cell::apply(call, Add),
    c"subtract" / 4 => |call| cell::apply(call, Subtract),
    c"add_get" / 3 => cell::add_get,
    c"exchange" / 3 => cell::exchange,
    c"compare_exchange" / 5 => cell::compare_exchange,
    c"fetch" / 4 => cell::fetch,
    c"add_within" / 5 => cell::add_within,
    c"get_bit" / 4 => |call| bit::one(call, |bit| bit.get()),
    c"set_bit" / 4 => |call| bit::one(call, |bit| bit.set()),
    c"clear_bit" / 4 => |call| bit::one(call, |bit| bit.clear()),
    c"toggle_bit" / 4 => |call| bit::one(call, |bit| bit.toggle()),
    c"set_bits" / 2 => bit::set_many,
    c"test_bits" / 2 => bit::test_many,
    c"count_ones" / 1 => bit::count_ones,
    c"from_list" / 2 => bulk::from_list,
    c"from_bit_array" / 4 => bulk::from_bit_array,
    c"to_bit_array" / 2 => bulk::to_bit_array,
    c"window" / 3 => bulk::window,
    c"drain" / 1 => bulk::drain,
    c"fill" / 2 => bulk::fill,
    c"sum" / 1 => bulk::sum,
    c"get_many" / 2 => bulk::get_many,
    c"add_many" / 2 => bulk::add_many,
    c"merge" / 3 => bulk::merge,
    c"word_apply" / 4 => word::apply,
    c"word_multiply" / 2 => word::multiply,
    c"word_shift" / 3 => word::shift,
    c"enqueue" / 4 => wait::enqueue,
    c"cancel" / 2 => wait::cancel,
    c"notify" / 3 => wait::notify,
    c"open" / 4 => file::open,
    c"open_existing" / 1 => file::open_existing,
    c"flush" / 1 => file::flush,
};

/// What must follow each load, and may not be done during one.
fn prepare<'a>(call: &Call<'a>) -> Reply<'a> {
    small::calibrate(call.env);
    array::TYPE.pin();
    wait::TYPE.pin();
    Ok(call.encode(atoms::ok()))
}

unsafe extern "C" fn load(env: *mut ErlNifEnv, _: *mut *mut c_void, _: ErlNifTerm) -> c_int {
    // SAFETY: the BEAM calls this with the environment of a load or an upgrade.
    let opened = unsafe { array::TYPE.open(env) && wait::TYPE.open(env) };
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

// SAFETY: its pointers are to constants, which nobody writes.
unsafe impl Sync for Entry {}

static ENTRY: Entry = Entry(ErlNifEntry {
    upgrade: Some(upgrade),
    ..ErlNifEntry::new(c"atomic_array_ffi", FUNCTIONS, load)
});

#[cfg(not(windows))]
#[unsafe(no_mangle)]
extern "C" fn nif_init() -> *const ErlNifEntry {
    static BOUND: std::sync::Once = std::sync::Once::new();
    // SAFETY: it runs once, before any enif_ function is used.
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
