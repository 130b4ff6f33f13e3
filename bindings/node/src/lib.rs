//! The Node-API adapter: the wasm adapter's functions, for arrays in files.
//!
//! The modules with a `path` are the wasm adapter's own source. They are written against three
//! modules that each adapter supplies: `runtime` exports a function and turns an address into
//! memory, `host` calls back into JavaScript, and `key` hashes a key. So a function that is added
//! to the wasm adapter appears here too.
//!
//! The wasm adapter trusts the addresses that it is given, because a wrong one cannot leave the
//! wasm's memory. Here an address is a handle or an offset, and `runtime` checks it. So an export
//! that is `unsafe` in the shared source is sound here for any arguments.

#![allow(
    clippy::missing_safety_doc,
    reason = "the wasm adapter states the condition, and `runtime` checks it"
)]

mod buffer;
mod call;
mod convert;
mod failure;
mod file;
mod handles;
mod host;
mod key;
mod napi;
mod pending_waits;
mod registration;
mod runtime;
mod throw;
mod wait;

#[path = "../../wasm/src/arguments.rs"]
mod arguments;
#[path = "../../wasm/src/bit.rs"]
mod bit;
#[path = "../../wasm/src/bulk.rs"]
mod bulk;
#[path = "../../wasm/src/cell.rs"]
mod cell;
#[path = "../../wasm/src/scratch.rs"]
mod scratch;
#[path = "../../wasm/src/structures"]
mod structures {
    use crate::key;

    mod bloom;
    mod histogram;
    #[allow(
        clippy::redundant_closure,
        reason = "in wasm, an import is not an `Fn`"
    )]
    mod host;
    pub mod limiter;
    mod metrics;
    pub mod numbers;
    pub mod page;
}
#[path = "../../wasm/src/word.rs"]
mod word;

use napi_sys::{napi_env, napi_value};

use crate::call::Export;
use crate::napi::Env;
use crate::registration::Registration;

/// Adds every exported function to `exports`. The runtime calls this for each `process.dlopen`.
///
/// # Safety
///
/// The arguments must be those that a Node-API runtime passes to a module's entry point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn napi_register_module_v1(env: napi_env, exports: napi_value) -> napi_value {
    throw::silence_panics();
    // SAFETY: the runtime passes a live environment and an object in it.
    let exports = unsafe { Env::from_raw(env).value(exports) };
    exports.env().catch(|| {
        let registration = Registration::new(exports.env());
        for export in inventory::iter::<Export> {
            exports.set(export.name, export.instantiate(registration));
        }
        exports
    })
}
