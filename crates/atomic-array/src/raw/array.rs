//! The untyped handle to an array, and what keeps its memory alive.

use std::alloc::{self, Layout};
use std::io;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use atomic_array_core::{Cells, Error, Signedness, check_size};

use crate::file::mapping::Mapping;
use crate::file::memory::Memory;

/// A handle to cells. A clone refers to the same cells.
#[derive(Clone)]
pub struct RawArray {
    atomics: NonNull<[AtomicU64]>,
    signedness: Signedness,
    owner: Owner,
}

// SAFETY: `atomics` points to atomics, which any thread may use, and `owner`
// keeps them alive through thread-safe reference counts.
unsafe impl Send for RawArray {}
// SAFETY: a shared reference gives access only to the atomics and to the reference counts.
unsafe impl Sync for RawArray {}

/// What keeps the cells alive.
#[derive(Clone)]
enum Owner {
    /// The caller of [`RawArray::borrowing`] keeps the cells alive.
    Caller,
    Heap {
        _cells: Arc<Box<[AtomicU64]>>,
    },
    /// A new file that has no name yet, so no other process can wait on its cells.
    Draft {
        _memory: Arc<Memory>,
    },
    File(Arc<Mapping>),
}

impl RawArray {
    /// Allocates zeroed cells. The system commits a large array's pages only as
    /// they are written.
    pub fn new(size: u64, signedness: Signedness) -> Result<Self, Error> {
        let size = check_size(size)?;
        let layout = Layout::array::<AtomicU64>(size).map_err(|_| Error::OutOfMemory)?;
        // SAFETY: the layout is not empty, since `check_size` refuses zero.
        let start =
            NonNull::new(unsafe { alloc::alloc_zeroed(layout) }).ok_or(Error::OutOfMemory)?;
        let atomics = NonNull::slice_from_raw_parts(start.cast::<AtomicU64>(), size);
        // SAFETY: the global allocator gave this block for exactly this slice's
        // layout, and zeroed bytes are valid atomics.
        let cells = Arc::new(unsafe { Box::from_raw(atomics.as_ptr()) });
        Ok(Self {
            atomics: NonNull::from(&**cells),
            signedness,
            owner: Owner::Heap { _cells: cells },
        })
    }

    /// An array over memory that the caller owns.
    ///
    /// # Safety
    ///
    /// `atomics` must stay valid for as long as this handle or a clone is used.
    #[inline]
    pub unsafe fn borrowing(atomics: NonNull<[AtomicU64]>, signedness: Signedness) -> Self {
        Self {
            atomics,
            signedness,
            owner: Owner::Caller,
        }
    }

    pub(crate) fn mapped(mapping: Arc<Mapping>) -> Self {
        Self {
            atomics: NonNull::from(mapping.atomics()),
            signedness: mapping.header().signedness,
            owner: Owner::File(mapping),
        }
    }

    pub(crate) fn draft(memory: Arc<Memory>) -> Self {
        Self {
            atomics: NonNull::from(memory.atomics()),
            signedness: memory.header().signedness,
            owner: Owner::Draft { _memory: memory },
        }
    }

    pub(crate) fn mapping(&self) -> Option<&Arc<Mapping>> {
        match &self.owner {
            Owner::File(mapping) => Some(mapping),
            _ => None,
        }
    }

    /// The memory of the cells.
    #[inline]
    pub fn atomics(&self) -> &[AtomicU64] {
        // SAFETY: `owner` keeps the memory alive, or the caller of `borrowing` does.
        unsafe { self.atomics.as_ref() }
    }

    /// The cells, for every operation of the core.
    #[inline]
    pub fn cells(&self) -> Cells<'_> {
        Cells::new(self.atomics(), self.signedness)
    }

    /// See [`AtomicArray::same_cells`](crate::AtomicArray::same_cells).
    pub fn same_cells(&self, other: &Self) -> bool {
        match (self.mapping(), other.mapping()) {
            // A forked child that opens a file again has two mappings of it.
            (Some(one), Some(other)) => one.file_id() == other.file_id(),
            _ => std::ptr::eq(self.atomics(), other.atomics()),
        }
    }

    /// Whether dropping the last handle frees memory or closes a file.
    #[inline]
    pub fn owns_storage(&self) -> bool {
        !matches!(self.owner, Owner::Caller)
    }

    /// Counts the set bits, with the processor's instruction where it has one.
    pub fn count_ones(&self) -> u64 {
        // Baseline x86-64 lacks `popcnt`, so it must be chosen at run time.
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            fn count_ones_with_popcnt(cells: Cells<'_>) -> u64 {
                cells.bits().count_ones()
            }
            // SAFETY: the processor has the feature, as just checked.
            return unsafe { count_ones_with_popcnt(self.cells()) };
        }
        self.cells().bits().count_ones()
    }

    /// Writes a file-backed array to its device. Does nothing for other arrays.
    pub fn flush(&self) -> io::Result<()> {
        self.mapping().map_or(Ok(()), |mapping| mapping.flush())
    }
}
