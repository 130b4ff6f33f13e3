//! The numbers by which JavaScript names open arrays.
//!
//! A handle is never used twice, so one that has been closed cannot name another array. A file has
//! the same handle in every thread for as long as any thread has it open. That makes `==` on two
//! arrays a comparison of numbers, and lets a worker attach to a file without knowing its path.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::ptr;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak};

use atomic_array::raw::RawArray;

use crate::throw;

/// The lowest handle. A lower address is an offset in the scratch buffer.
pub const FIRST_HANDLE: usize = 1 << 20;

/// A random number that tells this copy of the library from another one in the same process, or in
/// another process. The handles of one copy mean nothing to another.
pub static LIBRARY_ID: LazyLock<f64> =
    LazyLock::new(|| (RandomState::new().hash_one(0) >> (64 - f64::MANTISSA_DIGITS)) as f64);

/// An array and its handle. Its file closes when the last reference is dropped.
pub struct OpenArray {
    pub handle: usize,
    pub array: RawArray,
}

/// The open arrays of all threads.
struct ProcessArrays {
    next_handle: usize,
    open: BTreeMap<usize, Weak<OpenArray>>,
    /// The arrays that stay open until the process ends.
    pinned: BTreeMap<usize, Arc<OpenArray>>,
}

fn process_arrays() -> MutexGuard<'static, ProcessArrays> {
    static ARRAYS: Mutex<ProcessArrays> = Mutex::new(ProcessArrays {
        next_handle: FIRST_HANDLE,
        open: BTreeMap::new(),
        pinned: BTreeMap::new(),
    });
    ARRAYS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl OpenArray {
    /// Gives `array` a handle, or finds the handle that its cells have already.
    pub fn adopt(array: RawArray) -> Arc<Self> {
        let mut all = process_arrays();
        all.open.retain(|_, open| open.strong_count() > 0);
        let mut open = all.open.values().filter_map(Weak::upgrade);
        if let Some(known) = open.find(|open| ptr::eq(open.array.atomics(), array.atomics())) {
            return known;
        }
        let handle = all.next_handle;
        all.next_handle += 1;
        let adopted = Arc::new(Self { handle, array });
        all.open.insert(handle, Arc::downgrade(&adopted));
        adopted
    }

    /// The array that has this handle, if any thread still has it open.
    pub fn find(handle: usize) -> Option<Arc<Self>> {
        process_arrays().open.get(&handle)?.upgrade()
    }

    /// Keeps the array open until the process ends.
    pub fn pin(self: Arc<Self>) {
        process_arrays().pinned.insert(self.handle, self);
    }
}

/// The arrays that one registration has open, each with the number of closes that it still needs.
#[derive(Default)]
pub struct Handles(BTreeMap<usize, (Arc<OpenArray>, usize)>);

impl Handles {
    pub fn open(&mut self, array: Arc<OpenArray>) {
        let (_, opens) = self.0.entry(array.handle).or_insert((array, 0));
        *opens += 1;
    }

    /// Returns the array that has this handle. Throws if the handle is not open.
    #[inline]
    pub fn get(&self, handle: usize) -> &Arc<OpenArray> {
        let (array, _) = self.0.get(&handle).unwrap_or_else(|| not_open());
        array
    }

    /// Undoes one `open`. Throws if the handle is not open.
    pub fn close(&mut self, handle: usize) {
        let (_, opens) = self.0.get_mut(&handle).unwrap_or_else(|| not_open());
        *opens -= 1;
        if *opens == 0 {
            self.0.remove(&handle);
        }
    }
}

fn not_open() -> ! {
    throw::error("the handle is not that of an open array")
}
