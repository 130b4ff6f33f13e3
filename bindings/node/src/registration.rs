//! The state that belongs to one `process.dlopen` of the addon.
//!
//! This state cannot be thread-local, because a thread may load two copies of the Gleam package.
//! Each copy has its own key page, and would read keys from the other copy's page.

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_void;
use std::ptr;
use std::sync::Arc;

use crate::buffer::LentBuffer;
use crate::handles::{Handles, OpenArray};
use crate::napi::{Env, Reference, check};
use crate::pending_waits::PendingWaits;
use crate::throw;

/// What `connect` supplies, for the arrays' exports.
pub struct ArrayImports {
    pub scratch: LentBuffer,
    pub refuse: Reference,
    pub checkpoint: Reference,
}

/// What `connect_structures` supplies, for the structures' exports.
pub struct StructureImports {
    pub key_page: LentBuffer,
    pub next: Reference,
    pub answer: Reference,
}

/// The open arrays, the pending waits and the imports of one load of the addon on one thread.
pub struct Registration {
    pub env: Env,
    pub handles: RefCell<Handles>,
    pub waits: PendingWaits,
    pub array_imports: OnceCell<ArrayImports>,
    pub structure_imports: OnceCell<StructureImports>,
}

thread_local! {
    /// The registration whose export is running on this thread.
    static CURRENT: Cell<Option<&'static Registration>> = const { Cell::new(None) };
}

impl Registration {
    /// Makes a registration that closes its files when `env` ends.
    ///
    /// Its own few hundred bytes are never freed. The runtimes differ in what may still run after
    /// a cleanup hook, and every exported function keeps a pointer to the registration.
    pub fn new(env: Env) -> &'static Self {
        let registration: &'static Self = Box::leak(Box::new(Self {
            env,
            handles: RefCell::default(),
            waits: PendingWaits::new(env),
            array_imports: OnceCell::new(),
            structure_imports: OnceCell::new(),
        }));
        let data = registration.as_data();
        // SAFETY: the environment is live, and `clean_up` is given the pointer that it expects.
        check(unsafe { napi_sys::napi_add_env_cleanup_hook(env.raw(), Some(clean_up), data) });
        registration
    }

    /// The pointer that the runtime hands back to a callback.
    pub fn as_data(&'static self) -> *mut c_void {
        ptr::from_ref(self).cast_mut().cast()
    }

    /// Returns the registration that a callback's `data` points to.
    ///
    /// # Safety
    ///
    /// `data` must come from [`as_data`](Self::as_data) on this thread.
    pub unsafe fn from_data(data: *mut c_void) -> &'static Self {
        // SAFETY: a registration is never freed, and the caller guarantees that this is one.
        unsafe { &*data.cast() }
    }

    /// Runs an export with this as the current registration.
    ///
    /// An *import* is a JavaScript function that an export calls. If an import calls the addon
    /// again, it gets an error. So no handle can be closed, and no buffer can be borrowed twice,
    /// while an export is using it.
    #[inline]
    pub fn enter<T>(&'static self, export: impl FnOnce() -> T) -> T {
        struct Leave;

        impl Drop for Leave {
            #[inline]
            fn drop(&mut self) {
                CURRENT.set(None);
            }
        }

        if CURRENT.get().is_some() {
            throw::error("the addon was called from one of its own imports");
        }
        CURRENT.set(Some(self));
        let _leave = Leave;
        export()
    }

    /// The registration of the running export.
    #[inline]
    pub fn current() -> &'static Self {
        CURRENT.get().expect("an export is running")
    }

    /// The array that has this handle. Throws if the handle is not open in this registration.
    pub fn open_array(&self, handle: usize) -> Arc<OpenArray> {
        Arc::clone(self.handles.borrow().get(handle))
    }

    #[inline]
    pub fn array_imports(&self) -> &ArrayImports {
        let imports = self.array_imports.get();
        imports.unwrap_or_else(|| throw::error("call connect first"))
    }

    #[inline]
    pub fn structure_imports(&self) -> &StructureImports {
        let imports = self.structure_imports.get();
        imports.unwrap_or_else(|| throw::error("call connect_structures first"))
    }
}

/// Withdraws the waits and closes the files of an environment that is ending.
unsafe extern "C" fn clean_up(data: *mut c_void) {
    // SAFETY: `Registration::new` passed this pointer, and hooks run on the environment's thread.
    let registration = unsafe { Registration::from_data(data) };
    registration.waits.abandon();
    registration.handles.take();
}
