//! Where an array's cells are stored, and how large the array looks to the garbage
//! collector.

use std::ptr::NonNull;

use atomic_array::Signedness;
use atomic_array::raw::RawArray;
use atomic_array::raw::core::CELL_BYTES;
use memmap2::MmapMut;

use crate::call::has_room;

/// An array of up to this many bytes keeps its cells inside its resource. A larger array
/// gets a memory mapping of its own, because a failed mapping is an error, while a failed
/// allocation of a resource aborts the VM.
pub const INLINE_BYTES: usize = 512 << 10;

/// How much of a dropped array is given back to the system in one step.
const RELEASE_BYTES: usize = 1 << 20;

/// The value inside an array's resource.
pub struct Array {
    raw: RawArray,
    /// The mapping of a large array in memory. It is boxed because most arrays have none.
    pages: Option<Box<Pages>>,
}

/// An anonymous mapping, whose pages the system zeroes when they are first touched. An
/// allocator might zero the whole block at once, which takes too long for a normal
/// scheduler.
struct Pages {
    map: MmapMut,
    /// How many bytes at the start of the mapping have been returned to the system.
    released: usize,
}

impl From<RawArray> for Array {
    fn from(raw: RawArray) -> Self {
        Self { raw, pages: None }
    }
}

impl Array {
    /// Creates an array in a new anonymous mapping. Returns `None` if the system refuses.
    pub fn in_pages(cells: usize, signedness: Signedness) -> Option<Self> {
        let mut map = MmapMut::map_anon(cells * CELL_BYTES).ok()?;
        let atomics = NonNull::slice_from_raw_parts(NonNull::new(map.as_mut_ptr())?.cast(), cells);
        Some(Self {
            // SAFETY: the map is aligned and zeroed, and is reached only through
            // this handle. It lives as long as `self`, which no clone outlives.
            raw: unsafe { RawArray::borrowing(atomics, signedness) },
            pages: Some(Box::new(Pages { map, released: 0 })),
        })
    }

    /// Borrows the array. Code that keeps a clone after the call must also keep the array's
    /// term, because the resource owns the cells.
    #[inline(always)]
    pub fn raw(&self) -> &RawArray {
        &self.raw
    }

    pub fn is_inline(&self) -> bool {
        !self.has_pages() && !self.raw.owns_storage()
    }

    pub fn has_pages(&self) -> bool {
        self.pages.is_some()
    }

    /// Returns part of a discarded array's memory to the system. The result is the number
    /// of bytes freed, and the array again if more of it remains.
    pub fn release(mut self) -> (usize, Option<Self>) {
        let Some(pages) = &mut self.pages else {
            return (0, Some(self));
        };
        let left = pages.map.len() - pages.released;
        if left <= RELEASE_BYTES || cfg!(not(unix)) {
            return (left, None);
        }
        #[cfg(unix)]
        {
            let advice = memmap2::UncheckedAdvice::DontNeed;
            // SAFETY: `self` is owned here, so nothing borrows the cells that this zeroes.
            _ = unsafe {
                pages
                    .map
                    .unchecked_advise_range(advice, pages.released, RELEASE_BYTES)
            };
        }
        pages.released += RELEASE_BYTES;
        (RELEASE_BYTES, Some(self))
    }
}

/// Returns how many bytes to add to the resource of an array whose `bytes` are stored
/// outside it, or `None` if there is not enough memory.
///
/// The BEAM schedules garbage collection by the size of a process's resources. If a large
/// array had a small resource, discarded arrays would pile up uncollected. The resource is
/// therefore made as large as the array. Those extra bytes are never touched, so they use
/// only address space. If that is scarce, the weight is halved until it fits.
pub fn weight(bytes: usize) -> Option<usize> {
    let least = bytes.min(INLINE_BYTES);
    std::iter::successors(Some(bytes), |weight| Some(weight / 2))
        .take_while(|&weight| weight > INLINE_BYTES)
        .find(|&weight| has_room(weight))
        .or_else(|| has_room(2 * least).then_some(least))
}
