//! The list of exported functions, and the code that runs when JavaScript calls one of them.

use std::ptr;

use napi_sys::{self as sys, napi_callback_info, napi_env, napi_value};

use crate::convert::Output;
use crate::napi::{Env, Value, check};
use crate::registration::Registration;

/// A function that JavaScript can call. The `export!` macro submits one for each function.
pub struct Export {
    pub name: &'static str,
    pub callback: unsafe extern "C" fn(napi_env, napi_callback_info) -> napi_value,
}

inventory::collect!(Export);

impl Export {
    /// Makes the JavaScript function that runs this export in `registration`.
    pub fn instantiate(&self, registration: &'static Registration) -> Value {
        let (env, mut function) = (registration.env, ptr::null_mut());
        // SAFETY: the environment is live, and the name has this length. The callback expects a
        // registration as its data. If the call succeeds, `function` is a value.
        unsafe {
            check(sys::napi_create_function(
                env.raw(),
                self.name.as_ptr().cast(),
                self.name.len().cast_signed(),
                Some(self.callback),
                registration.as_data(),
                &raw mut function,
            ));
            env.value(function)
        }
    }
}

/// Runs `export` on the call's first `N` arguments. A missing argument is `undefined`.
///
/// # Safety
///
/// `env` and `info` must be what the runtime passed to the callback of an [`Export`].
#[inline]
pub unsafe fn run<const N: usize, T: Output>(
    env: napi_env,
    info: napi_callback_info,
    export: impl FnOnce([Value; N]) -> T,
) -> napi_value {
    // SAFETY: the runtime is calling the addon with this environment.
    let env = unsafe { Env::from_raw(env) };
    env.catch(|| {
        let (mut count, mut arguments, mut data) = (N, [ptr::null_mut(); N], ptr::null_mut());
        // SAFETY: there is room for `count` arguments, and the runtime fills all of that room.
        // `Export::instantiate` made a registration the function's data.
        let (registration, arguments) = unsafe {
            check(sys::napi_get_cb_info(
                env.raw(),
                info,
                &raw mut count,
                arguments.as_mut_ptr(),
                ptr::null_mut(),
                &raw mut data,
            ));
            let arguments = arguments.map(|raw| env.value(raw));
            (Registration::from_data(data), arguments)
        };
        registration.enter(|| export(arguments)).into_value(env)
    })
}
