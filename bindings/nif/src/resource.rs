//! NIF resources: Rust values that Erlang terms refer to. They stay usable when the module
//! is reloaded.

use std::ffi::{CString, c_void};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

use rustler::Term;
use rustler::sys::{self, ErlNifEnv, ErlNifResourceFlags, ErlNifResourceType};

use crate::call::{Call, Stop};

pub trait Resource: Send + Sync + Sized {
    /// Runs on a normal scheduler when no term refers to the value any more.
    fn finish(self);
}

pub struct ResourceType<T> {
    current: AtomicPtr<ErlNifResourceType>,
    /// The address of every BEAM resource type that has been opened for `T`. Deleting and
    /// purging the module retires its type, but existing resources of that type must keep
    /// working.
    pinned: Mutex<Vec<usize>>,
    value: PhantomData<T>,
}

impl<T: Resource> ResourceType<T> {
    pub const fn new() -> Self {
        assert!(align_of::<T>() <= 8, "the BEAM aligns resources to 8 bytes");
        Self {
            current: AtomicPtr::new(ptr::null_mut()),
            pinned: Mutex::new(Vec::new()),
            value: PhantomData,
        }
    }

    /// Creates the type, or takes it over from the module's previous version.
    ///
    /// # Safety
    ///
    /// `env` must be that of a load or an upgrade.
    pub unsafe fn open(&'static self, env: *mut ErlNifEnv) -> bool {
        unsafe extern "C" fn destroy<T: Resource>(_: *mut ErlNifEnv, value: *mut c_void) {
            // SAFETY: `make` wrote a `T` here, and the BEAM destroys it once.
            _ = std::panic::catch_unwind(|| unsafe { value.cast::<T>().read() }.finish());
        }
        // The name includes this static's address. Another copy of the library, which may
        // lay `T` out differently, therefore gets another name and cannot take these
        // resources over.
        let name = CString::new(format!("atomic_array@{self:p}")).unwrap_or_default();
        let open = |mut flags| {
            // SAFETY: the caller guarantees that `env` is that of a load, and the pointers
            // outlive the call.
            unsafe {
                sys::enif_open_resource_type(
                    env,
                    ptr::null(),
                    name.as_ptr(),
                    Some(destroy::<T>),
                    flags,
                    &raw mut flags,
                )
            }
        };
        let modes = [
            ErlNifResourceFlags::ERL_NIF_RT_TAKEOVER,
            ErlNifResourceFlags::ERL_NIF_RT_CREATE,
        ];
        let opened = modes.into_iter().map(open).find(|opened| !opened.is_null());
        opened
            .inspect(|opened| self.current.store(opened.cast_mut(), SeqCst))
            .is_some()
    }

    /// Returns the current type. Panics if `load` did not open it, since the BEAM would
    /// follow the null pointer.
    #[inline]
    fn opened(&self) -> *mut ErlNifResourceType {
        let current = self.current.load(SeqCst);
        assert!(!current.is_null(), "the resource type was never opened");
        current
    }

    /// Leaks one resource of the current type. The BEAM then never frees the type, so its
    /// address is not reused. It also never unloads this library, whose threads may still
    /// be running.
    pub fn pin(&self) {
        let current = self.opened();
        let mut pinned = self.pinned.lock().unwrap_or_else(PoisonError::into_inner);
        if !pinned.contains(&current.addr()) {
            // SAFETY: the type is open. No term refers to this resource and it
            // is never released, so nothing reads or destroys it.
            unsafe { sys::enif_alloc_resource(current, size_of::<T>()) };
            pinned.push(current.expose_provenance());
        }
    }

    /// Creates a resource that holds the result of `build`, followed by `extra`
    /// uninitialised bytes. `build` receives a pointer to those bytes, which are aligned to
    /// 8 and live as long as the resource. If `build` panics, the resource leaks.
    #[inline]
    pub fn make<'a>(
        &self,
        call: &Call<'a>,
        extra: usize,
        build: impl FnOnce(NonNull<u8>) -> T,
    ) -> Term<'a> {
        let head = size_of::<T>().next_multiple_of(8);
        // SAFETY: the type is open, and the BEAM gives `head + extra` aligned
        // bytes or aborts. The term takes over the only reference.
        unsafe {
            let block = sys::enif_alloc_resource(self.opened(), head + extra);
            block
                .cast::<T>()
                .write(build(NonNull::new_unchecked(block.cast::<u8>().add(head))));
            let term = sys::enif_make_resource(call.env.as_c_arg(), block);
            sys::enif_release_resource(block);
            call.wrap(term)
        }
    }

    /// Returns the value that `term` refers to, or `BadArgument` if it is not a resource of
    /// `T`.
    #[inline(always)]
    pub fn get<'a>(&self, term: Term<'a>) -> Result<&'a T, Stop> {
        Self::get_as(term, self.current.load(SeqCst)).map_or_else(|| self.get_retired(term), Ok)
    }

    #[cold]
    fn get_retired<'a>(&self, term: Term<'a>) -> Result<&'a T, Stop> {
        let pinned = self.pinned.lock().unwrap_or_else(PoisonError::into_inner);
        let mut types = pinned
            .iter()
            .map(|&address| ptr::with_exposed_provenance(address));
        types
            .find_map(|kind| Self::get_as(term, kind))
            .ok_or(Stop::BadArgument)
    }

    #[inline(always)]
    fn get_as<'a>(term: Term<'a>, kind: *const ErlNifResourceType) -> Option<&'a T> {
        let mut value = ptr::null();
        // SAFETY: `kind` is one of this value's types, so a match points to a
        // `T`, which the term keeps alive for `'a`.
        unsafe {
            let found = sys::enif_get_resource(
                term.get_env().as_c_arg(),
                term.as_c_arg(),
                kind,
                &raw mut value,
            );
            (found != 0).then(|| &*value.cast::<T>())
        }
    }
}
