//! State that a forked child must not inherit.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

use crate::os;

/// A value that is made on first use, and made anew in the child of a `fork`.
///
/// At the moment of the `fork`, the parent's value may be locked or half changed by a thread
/// that the child does not have. So the child never looks at that value, not even to drop it.
pub struct PerProcess<T> {
    /// The value, with the [generation](os::generation) of the process that made it.
    current: AtomicPtr<(usize, T)>,
    value: PhantomData<T>,
}

impl<T> PerProcess<T> {
    pub const fn new() -> Self {
        Self {
            current: AtomicPtr::new(ptr::null_mut()),
            value: PhantomData,
        }
    }
}

impl<T: Default + Send + Sync> PerProcess<T> {
    /// This process's value, which starts as the default.
    #[inline]
    pub fn get(&self) -> &T {
        let generation = os::generation();
        loop {
            let current = self.current.load(SeqCst);
            // SAFETY: what is stored came from a box, which is freed only with `self`.
            match unsafe { current.as_ref() } {
                Some((made_in, value)) if *made_in == generation => return value,
                _ => self.replace(current, generation),
            }
        }
    }

    /// Installs a default value in place of `stale`, unless another thread has done so first.
    #[cold]
    fn replace(&self, stale: *mut (usize, T), generation: usize) {
        let fresh = Box::into_raw(Box::new((generation, T::default())));
        if self
            .current
            .compare_exchange(stale, fresh, SeqCst, SeqCst)
            .is_err()
        {
            // SAFETY: `fresh` came from a box just now, and was never shared.
            drop(unsafe { Box::from_raw(fresh) });
        }
    }
}

impl<T> Drop for PerProcess<T> {
    fn drop(&mut self) {
        let current = *self.current.get_mut();
        // SAFETY: what is stored came from a box, and nothing borrows it any more.
        unsafe {
            if current
                .as_ref()
                .is_some_and(|(made_in, _)| *made_in == os::generation())
            {
                drop(Box::from_raw(current));
            }
        }
    }
}
