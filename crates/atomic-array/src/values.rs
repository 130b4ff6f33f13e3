//! Iterating over the values of an array.

use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::sync::atomic::AtomicU64;
use std::{fmt, slice};

use atomic_array_core::Cells;

use crate::integer::Integer;

/// How many cells `Debug` lists.
const SHOWN: usize = 32;

/// The iterator of [`AtomicArray::values`](crate::AtomicArray::values). It reads
/// each cell on reaching it.
#[derive(Clone)]
pub struct Values<'a, T: Integer> {
    atomics: slice::Iter<'a, AtomicU64>,
    integer: PhantomData<T>,
}

impl<'a, T: Integer> Values<'a, T> {
    pub(crate) fn new(atomics: &'a [AtomicU64]) -> Self {
        Self {
            atomics: atomics.iter(),
            integer: PhantomData,
        }
    }

    #[inline]
    fn read(atomic: &AtomicU64) -> Option<T> {
        let cell = Cells::new(slice::from_ref(atomic), T::SIGNEDNESS);
        cell.values().next().map(T::from_bits)
    }
}

impl<T: Integer> Iterator for Values<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        Self::read(self.atomics.next()?)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<T> {
        Self::read(self.atomics.nth(skipped)?)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.atomics.size_hint()
    }

    #[inline]
    fn fold<A, F: FnMut(A, T) -> A>(self, start: A, step: F) -> A {
        let rest = Cells::new(self.atomics.as_slice(), T::SIGNEDNESS);
        rest.values().map(T::from_bits).fold(start, step)
    }
}

impl<T: Integer> DoubleEndedIterator for Values<'_, T> {
    #[inline]
    fn next_back(&mut self) -> Option<T> {
        Self::read(self.atomics.next_back()?)
    }
}

impl<T: Integer> ExactSizeIterator for Values<'_, T> {}
impl<T: Integer> FusedIterator for Values<'_, T> {}

impl<T: Integer> fmt::Debug for Values<'_, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = formatter.debug_list();
        list.entries(self.clone().take(SHOWN));
        if self.len() > SHOWN {
            list.entry(&format_args!(".. {} more", self.len() - SHOWN));
        }
        list.finish()
    }
}
