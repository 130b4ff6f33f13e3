//! How a function is exported to JavaScript, and how an address becomes memory, in Node-API.
//!
//! This is the counterpart of the wasm adapter's module of the same name. The functions here throw
//! for any address that the wasm adapter's callers would have had to rule out.

use std::sync::atomic::AtomicU64;

pub use crate::buffer::Uint8Array;
use crate::handles::FIRST_HANDLE;
use crate::registration::Registration;
use crate::throw;

/// Exports each function to JavaScript under its own name.
macro_rules! export {
    () => {};
    ($(#[$meta:meta])* pub fn $name:ident $parameters:tt $(-> $result:ty)? { $($body:tt)* } $($rest:tt)*) => {
        $(#[$meta])*
        pub fn $name $parameters $(-> $result)? { $($body)* }
        crate::runtime::export!(@submit $name $parameters);
        crate::runtime::export!($($rest)*);
    };
    ($(#[$meta:meta])* pub unsafe fn $name:ident $parameters:tt $(-> $result:ty)? { $($body:tt)* } $($rest:tt)*) => {
        $(#[$meta])*
        pub unsafe fn $name $parameters $(-> $result)? { $($body)* }
        crate::runtime::export!(@submit $name $parameters);
        crate::runtime::export!($($rest)*);
    };
    (@submit $name:ident($($parameter:ident: $kind:ty),* $(,)?)) => {
        const _: () = {
            unsafe extern "C" fn callback(
                env: napi_sys::napi_env,
                info: napi_sys::napi_callback_info,
            ) -> napi_sys::napi_value {
                const COUNT: usize = <[&str]>::len(&[$(stringify!($parameter)),*]);
                // SAFETY: only the runtime calls this, with its own arguments. An unsafe export
                // needs valid addresses, and this module checks each address that it is given.
                unsafe {
                    crate::call::run::<COUNT, _>(env, info, |[$($parameter),*]| {
                        self::$name($(crate::convert::Argument::from_value($parameter)),*)
                    })
                }
            }
            inventory::submit!(crate::call::Export { name: stringify!($name), callback });
        };
    };
}
pub(crate) use export;

/// The first `size` cells of the array whose handle is `base`, or `size` cells of the scratch
/// buffer if `base` is an offset in that buffer.
///
/// # Safety
///
/// The result must not outlive the running export.
#[inline]
pub unsafe fn atomics<'a>(base: usize, size: usize) -> &'a [AtomicU64] {
    let registration = Registration::current();
    if base < FIRST_HANDLE {
        let cells = registration.array_imports().scratch.items(base, size);
        // SAFETY: the cells are aligned and inside a buffer that outlives the export.
        return unsafe { cells.as_ref() };
    }
    let handles = registration.handles.borrow();
    let Some(cells) = handles.get(base).array.atomics().get(..size) else {
        throw::error("the size is larger than the array");
    };
    // SAFETY: the array stays open during the export, because only another export can close it.
    unsafe { &*std::ptr::from_ref(cells) }
}

/// The `count` items at the offset `address` in the scratch buffer.
///
/// # Safety
///
/// Every bit pattern must be a valid `T`. The result must not be in use when the export calls
/// JavaScript or returns.
#[inline]
pub unsafe fn scratch_items<'a, T>(address: usize, count: usize) -> &'a mut [T] {
    let scratch = &Registration::current().array_imports().scratch;
    // SAFETY: the items are aligned and inside the buffer. The engine gives the buffer to no other
    // thread, and this thread's JavaScript is not running.
    unsafe { scratch.items(address, count).as_mut() }
}

/// The `count` items at the offset `address` in the key page's memory.
///
/// # Safety
///
/// Every bit pattern must be a valid `T`. The result must not be in use when the export calls
/// JavaScript or returns.
#[inline]
pub unsafe fn page_items<'a, T>(address: usize, count: usize) -> &'a mut [T] {
    let page = &Registration::current().structure_imports().key_page;
    // SAFETY: the items are aligned and inside the buffer. The engine gives the buffer to no other
    // thread, and this thread's JavaScript is not running.
    unsafe { page.items(address, count).as_mut() }
}
