//! Safe wrappers for the parts of Node-API that deal with values.
//!
//! An [`Env`] or a [`Value`] cannot leave its thread. A `Value` is valid only until the running
//! call returns, so anything that is kept for longer is kept as a [`Reference`].

use std::ffi::{CStr, CString};
use std::mem::MaybeUninit;
use std::panic::{self, AssertUnwindSafe};
use std::ptr::{self, NonNull};

use napi_sys::{self as sys, Status, napi_env, napi_ref, napi_status, napi_value};

use crate::throw::{self, Exception};

/// Calls a Node-API function whose last parameter receives its result. Evaluates to `None` if
/// the function fails.
macro_rules! query {
    ($function:ident($($argument:expr),*)) => {{
        let mut result = MaybeUninit::uninit();
        // SAFETY: each use passes a live environment, values that belong to it, and pointers that
        // are valid for the stated lengths. A function that succeeds has written its result.
        unsafe {
            let status = sys::$function($($argument,)* result.as_mut_ptr());
            (status == Status::napi_ok).then(|| result.assume_init())
        }
    }};
}

/// Ends the call if a Node-API function has failed for a reason other than a wrong type.
pub fn check(status: napi_status) {
    required((status == Status::napi_ok).then_some(()));
}

fn required<T>(result: Option<T>) -> T {
    result.unwrap_or_else(|| throw::error("the JavaScript runtime refused a Node-API call"))
}

/// One thread's JavaScript environment.
#[derive(Clone, Copy)]
pub struct Env(napi_env);

/// A JavaScript value, during the call that received or made it.
#[derive(Clone, Copy)]
pub struct Value {
    env: Env,
    raw: napi_value,
}

/// Keeps a JavaScript object alive until it is taken back or its environment ends.
pub struct Reference {
    env: Env,
    raw: napi_ref,
}

impl Env {
    /// Wraps the environment that the runtime passed to a callback.
    ///
    /// # Safety
    ///
    /// `raw` must be this thread's environment. Use the result only while the runtime is calling
    /// the addon.
    pub unsafe fn from_raw(raw: napi_env) -> Self {
        Self(raw)
    }

    pub fn raw(self) -> napi_env {
        self.0
    }

    /// Wraps a raw JavaScript value.
    ///
    /// # Safety
    ///
    /// `raw` must be a value that this environment has given to the running call.
    pub unsafe fn value(self, raw: napi_value) -> Value {
        Value { env: self, raw }
    }

    #[inline]
    fn created(self, raw: Option<napi_value>) -> Value {
        let raw = required(raw);
        Value { env: self, raw }
    }

    #[inline]
    pub fn undefined(self) -> Value {
        self.created(query!(napi_get_undefined(self.0)))
    }

    pub fn global(self) -> Value {
        self.created(query!(napi_get_global(self.0)))
    }

    pub fn object(self) -> Value {
        self.created(query!(napi_create_object(self.0)))
    }

    #[inline]
    pub fn number(self, number: f64) -> Value {
        self.created(query!(napi_create_double(self.0, number)))
    }

    #[inline]
    pub fn integer(self, integer: i32) -> Value {
        self.created(query!(napi_create_int32(self.0, integer)))
    }

    #[inline]
    pub fn bigint(self, integer: i64) -> Value {
        self.created(query!(napi_create_bigint_int64(self.0, integer)))
    }

    pub fn string(self, text: &str) -> Value {
        let (start, length) = (text.as_ptr().cast(), text.len().cast_signed());
        self.created(query!(napi_create_string_utf8(self.0, start, length)))
    }

    /// Runs `work`, and then frees the values that it made. `work` must not return a [`Value`].
    pub fn with_scope<T>(self, work: impl FnOnce() -> T) -> T {
        struct Scope(Env, sys::napi_handle_scope);

        impl Drop for Scope {
            fn drop(&mut self) {
                // SAFETY: the scope is open, and every scope that was opened inside it is closed.
                unsafe { sys::napi_close_handle_scope(self.0.0, self.1) };
            }
        }

        let _scope = Scope(self, required(query!(napi_open_handle_scope(self.0))));
        work()
    }

    /// Returns the result of `work` to the runtime. If `work` unwinds, this throws in JavaScript.
    #[inline]
    pub fn catch(self, work: impl FnOnce() -> Value) -> napi_value {
        match panic::catch_unwind(AssertUnwindSafe(work)) {
            Ok(value) => value.raw,
            Err(payload) => {
                self.throw(Exception::from_payload(payload));
                ptr::null_mut()
            }
        }
    }

    #[cold]
    fn throw(self, exception: Exception) {
        let (throw, message): (unsafe extern "C" fn(_, _, _) -> _, _) = match exception {
            Exception::TypeError(message) => (sys::napi_throw_type_error, message),
            Exception::Error(message) => (sys::napi_throw_error, message),
            Exception::Pending => return,
        };
        if query!(napi_is_exception_pending(self.0)) == Some(false) {
            let message = CString::new(format!("atomic_array: {message}")).unwrap_or_default();
            // SAFETY: the environment is live, the error code may be null, and the message ends
            // with a NUL.
            unsafe { throw(self.0, ptr::null(), message.as_ptr()) };
        }
    }

    /// Reports the pending exception, if there is one, as uncaught. Node would otherwise drop an
    /// exception that is thrown in a callback from another thread.
    pub fn report_uncaught(self) {
        if query!(napi_is_exception_pending(self.0)) == Some(true)
            && let Some(exception) = query!(napi_get_and_clear_last_exception(self.0))
        {
            // SAFETY: the environment is live, and the exception is a value in it.
            unsafe { sys::napi_fatal_exception(self.0, exception) };
        }
    }
}

impl Value {
    pub fn raw(self) -> napi_value {
        self.raw
    }

    pub fn env(self) -> Env {
        self.env
    }

    #[inline]
    pub fn as_number(self) -> Option<f64> {
        query!(napi_get_value_double(self.env.0, self.raw))
    }

    pub fn as_boolean(self) -> Option<bool> {
        query!(napi_get_value_bool(self.env.0, self.raw))
    }

    /// A BigInt, modulo 2^64.
    #[inline]
    pub fn as_bits(self) -> Option<u64> {
        let mut bits = 0;
        let _is_lossless: bool = query!(napi_get_value_bigint_uint64(
            self.env.0,
            self.raw,
            &raw mut bits
        ))?;
        Some(bits)
    }

    pub fn as_string(self) -> Option<String> {
        let copy = |to: *mut u8, room| {
            query!(napi_get_value_string_utf8(
                self.env.0,
                self.raw,
                to.cast(),
                room
            ))
        };
        // A null buffer asks for the length. The runtime also writes a NUL after the text.
        let mut bytes = vec![0; copy(ptr::null_mut(), 0)? + 1];
        let length = copy(bytes.as_mut_ptr(), bytes.len())?;
        bytes.truncate(length);
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The bytes of a `Uint8Array`, and the buffer that they are in. Unless that buffer is shared,
    /// the pointer is valid only until JavaScript next runs.
    pub fn as_bytes(self) -> Option<(NonNull<[u8]>, Value)> {
        if !query!(napi_is_typedarray(self.env.0, self.raw))? {
            return None;
        }
        let (mut kind, mut length) = (0, 0);
        let (mut start, mut buffer) = (ptr::null_mut(), ptr::null_mut());
        let _offset: usize = query!(napi_get_typedarray_info(
            self.env.0,
            self.raw,
            &raw mut kind,
            &raw mut length,
            &raw mut start,
            &raw mut buffer
        ))?;
        // An empty or detached array may have no address.
        let (start, length) =
            NonNull::new(start.cast()).map_or((NonNull::dangling(), 0), |start| (start, length));
        let bytes = NonNull::slice_from_raw_parts(start, length);
        (kind == sys::TypedarrayType::uint8_array).then(|| (bytes, self.env.created(Some(buffer))))
    }

    pub fn is_function(self) -> bool {
        query!(napi_typeof(self.env.0, self.raw)) == Some(sys::ValueType::napi_function)
    }

    pub fn get(self, name: &CStr) -> Value {
        let property = query!(napi_get_named_property(self.env.0, self.raw, name.as_ptr()));
        self.env.created(property)
    }

    pub fn set(self, name: &str, value: Value) {
        let name = self.env.string(name);
        // SAFETY: the environment is live, and all three values belong to it.
        check(unsafe { sys::napi_set_property(self.env.0, self.raw, name.raw, value.raw) });
    }

    /// Calls this function with `receiver` as its `this`. If it throws, the running call ends.
    pub fn call<const N: usize>(self, receiver: Value, arguments: [Value; N]) -> Value {
        let arguments = arguments.map(Value::raw);
        let result = query!(napi_call_function(
            self.env.0,
            receiver.raw,
            self.raw,
            N,
            arguments.as_ptr()
        ));
        self.env.created(result.or_else(|| throw::pending()))
    }

    /// Keeps this object or function beyond the running call.
    pub fn keep(self) -> Reference {
        let raw = required(query!(napi_create_reference(self.env.0, self.raw, 1)));
        Reference { env: self.env, raw }
    }
}

impl Reference {
    pub fn get(&self) -> Value {
        let value = query!(napi_get_reference_value(self.env.0, self.raw));
        self.env.created(value)
    }

    /// Returns the value, and lets it be collected after the running call.
    pub fn take(self) -> Value {
        let value = self.get();
        // SAFETY: the reference is live, and consuming `self` prevents any later use.
        check(unsafe { sys::napi_delete_reference(self.env.0, self.raw) });
        value
    }
}
