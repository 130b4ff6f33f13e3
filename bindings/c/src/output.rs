//! Output parameters: pointers through which a C function returns one value.

use std::mem::MaybeUninit;
use std::ptr::NonNull;

use crate::outcome::{Outcome, required};

/// An output parameter that takes a `T`.
pub(crate) trait Output<T> {
    /// Checks that the pointer is not null, and returns the function that writes to it.
    fn writer(self) -> Outcome<impl FnOnce(T)>;
}

/// A mutable reference is sound only if nothing else points to the variable. Use this form
/// in a function whose other pointers are all handles.
impl<T> Output<T> for Option<&mut MaybeUninit<T>> {
    #[inline]
    fn writer(self) -> Outcome<impl FnOnce(T)> {
        required(self).map(|variable| |value| _ = variable.write(value))
    }
}

/// An output parameter that other arguments may also point to: another output, an input
/// buffer or a callback's context. It is written through a raw pointer, and never borrowed.
pub(crate) struct Aliased<T>(Option<NonNull<T>>);

impl<T> Aliased<T> {
    /// # Safety
    ///
    /// `variable` must be null, or aligned and writable while the result lives.
    pub unsafe fn new(variable: *mut T) -> Self {
        Self(NonNull::new(variable))
    }
}

impl<T> Output<T> for Aliased<T> {
    #[inline]
    fn writer(self) -> Outcome<impl FnOnce(T)> {
        // SAFETY: the caller of `Aliased::new` guaranteed that the pointer is aligned and
        // writable.
        required(self.0).map(|variable| move |value| unsafe { variable.write(value) })
    }
}
