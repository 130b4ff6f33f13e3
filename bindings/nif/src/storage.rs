//! Where an array's cells are, and how much the BEAM takes them to weigh.

use std::ptr::NonNull;

use atomic_array::Signedness;
use atomic_array::raw::RawArray;
use atomic_array::raw::core::CELL_BYTES;
use memmap2::MmapMut;

use crate::call::has_room;

/// Cells up to this many bytes live inside the resource. Larger arrays lie apart,
/// where failure is an error and not an abort.
pub const INLINE_BYTES: usize = 512 << 10;

/// How much of a dropped array is given back to the system in one step.
const RELEASE_BYTES: usize = 1 << 20;

pub struct Array {
    raw: RawArray,
    /// Boxed, since most arrays are small and have none.
    pages: Option<Box<Pages>>,
}

/// The system zeroes these as they are touched. The allocator might zero a block
/// all at once, which takes too long for a normal scheduler.
struct Pages {
    map: MmapMut,
    release: usize,
}

impl From<RawArray> for Array {
    fn from(raw: RawArray) -> Self {
        Self { raw, pages: None }
    }
}

impl Array {
    pub fn in_pages(cells: usize, signedness: Signedness) -> Option<Self> {
        let mut map = MmapMut::map_anon(cells * CELL_BYTES).ok()?;
        let atomics = NonNull::slice_from_raw_parts(NonNull::new(map.as_mut_ptr())?.cast(), cells);
        Some(Self {
            // SAFETY: the map is aligned and zeroed, and is reached only through
            // this handle. It lives as long as `self`, which no clone outlives.
            raw: unsafe { RawArray::borrowing(atomics, signedness) },
            pages: Some(Box::new(Pages { map, release: 0 })),
        })
    }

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

    /// Frees part of an array that nobody uses. Gives how many bytes, and the rest.
    pub fn release(mut self) -> (usize, Option<Self>) {
        let Some(pages) = &mut self.pages else {
            return (0, Some(self));
        };
        let left = pages.map.len() - pages.release;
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
                    .unchecked_advise_range(advice, pages.release, RELEASE_BYTES)
            };
        }
        pages.release += RELEASE_BYTES;
        (RELEASE_BYTES, Some(self))
    }
}

/// How large to make the resource of an array whose `bytes` lie apart, or `None`
/// if there is no room for it.
///
/// The BEAM decides when to collect by the size of resources, so dropped arrays
/// pile up unless it is their own. Those bytes are never touched and take only
/// address space. Where that is scarce, the resource is smaller.
pub fn weight(bytes: usize) -> Option<usize> {
    let least = bytes.min(INLINE_BYTES);
    std::iter::successors(Some(bytes), |weight| Some(weight / 2))
        .take_while(|&weight| weight > INLINE_BYTES)
        .find(|&weight| has_room(weight))
        .or_else(|| has_room(2 * least).then_some(least))
}
