//! A variable of the caller's that takes an answer.

use std::mem::MaybeUninit;
use std::ptr::NonNull;

use crate::outcome::{Outcome, required};

pub(crate) trait Output<T> {
    /// Checks the pointer now, and gives the function that writes to it.
    fn writer(self) -> Outcome<impl FnOnce(T)>;
}

/// For a function whose other pointers are all to handles, which the variable cannot overlap.
impl<T> Output<T> for Option<&mut MaybeUninit<T>> {
    #[inline]
    fn writer(self) -> Outcome<impl FnOnce(T)> {
        required(self).map(|variable| |value| _ = variable.write(value))
    }
}

/// For any other function. No reference is formed, so the caller may pass the same
/// variable as another output, in a buffer, or to a callback.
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
        // SAFETY: whoever made this vouched for the pointer.
        required(self.0).map(|variable| move |value| unsafe { variable.write(value) })
    }
}
