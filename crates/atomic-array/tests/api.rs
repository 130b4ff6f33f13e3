//! What the Rust API offers beyond the operations that every adapter has.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::error::Error as StdError;
use std::io;
use std::panic::{RefUnwindSafe, UnwindSafe};

use atomic_array::file::FileError;
use atomic_array::{AnyArray, AtomicArray, ByteOrder, Error, Values, WaitError};

thread_local! {
    static LARGEST_BLOCK: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Limited;

// SAFETY: it is the system's allocator, except that it may refuse.
unsafe impl GlobalAlloc for Limited {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > LARGEST_BLOCK.get() {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's duties are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from the system's allocator.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Limited = Limited;

#[test]
fn running_out_of_memory_is_an_error_that_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array");
    let array = AtomicArray::<u64>::open(&path, 10_000).unwrap();
    array.fill(1);
    LARGEST_BLOCK.set(50_000);
    let errors = [
        array.try_to_vec().err(),
        array.try_to_bytes(ByteOrder::Big).err(),
        array.try_drain().err(),
    ];
    let read = AtomicArray::<u64>::read(&path);
    LARGEST_BLOCK.set(usize::MAX);
    assert_eq!(errors, [Some(Error::OutOfMemory); 3]);
    assert!(matches!(read, Err(FileError::Size(Error::OutOfMemory))));
    assert_eq!(array.sum(), 10_000);
}

#[test]
fn a_buffer_of_another_length_is_refused_and_changes_nothing() {
    let array = AtomicArray::<i64>::from_slice(&[1, 2]).unwrap();
    let (mut values, mut bytes) = ([7; 3], [7; 24]);
    for length in [0, 1, 3] {
        assert_eq!(
            array.copy_to_slice(&mut values[..length]),
            Err(Error::SizeMismatch)
        );
        assert_eq!(
            array.drain_to_slice(&mut values[..length]),
            Err(Error::SizeMismatch)
        );
    }
    for length in [0, 15, 17, 24] {
        let copied = array.copy_to_bytes(ByteOrder::Big, &mut bytes[..length]);
        assert_eq!(copied, Err(Error::SizeMismatch));
    }
    assert_eq!((values, bytes, array.sum()), ([7; 3], [7; 24], 3));
}

#[test]
fn debug_lists_only_the_first_cells() {
    let small = AtomicArray::<i64>::try_from(&[1, -2][..]).unwrap();
    assert_eq!(format!("{small:?}"), "[1, -2]");
    let large = AtomicArray::<u64>::new(1000).unwrap();
    assert_eq!(
        format!("{large:?}"),
        format!("[{}.. 968 more]", "0, ".repeat(32))
    );
}

#[test]
fn values_are_read_from_either_end_as_they_are_reached() {
    let array = AtomicArray::<i64>::from_slice(&[1, 2, 3, 4, 5]).unwrap();
    let mut values = (&array).into_iter();
    array.set(1, -2).unwrap();
    assert_eq!((values.nth(1), values.next_back()), (Some(-2), Some(5)));
    assert_eq!((values.len(), values.sum::<i64>()), (2, 7));
}

#[test]
fn handles_to_one_file_have_the_same_cells_and_copies_do_not() {
    let folder = tempfile::tempdir().unwrap();
    let [path, link, other] = ["array", "link", "other"].map(|name| folder.path().join(name));
    let open = |path| AtomicArray::<u64>::open(path, 1).unwrap();
    let array = open(&path);
    std::fs::hard_link(&path, &link).unwrap();
    assert!(array.same_cells(&open(&link)));
    assert!(!array.same_cells(&open(&other)));
    assert!(!array.same_cells(&AtomicArray::read(&path).unwrap()));
}

#[test]
fn a_file_error_becomes_an_io_error_of_its_kind() {
    let error = io::Error::from(FileError::NoSpace);
    assert_eq!(error.kind(), io::ErrorKind::StorageFull);
    assert_eq!(error.to_string(), FileError::NoSpace.to_string());
}

/// Programs rely on these traits, and a new private field could take one away.
const _: () = {
    const fn handle<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    const fn error<T: StdError + Send + Sync + 'static>() {}
    handle::<AtomicArray<i64>>();
    handle::<AnyArray>();
    handle::<Values<'_, u64>>();
    error::<FileError>();
    error::<WaitError>();
};
