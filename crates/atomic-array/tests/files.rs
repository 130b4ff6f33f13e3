//! Arrays in files, within one process. The conformance suite has the rest.

use std::fs;
use std::path::Path;

use atomic_array::file::FileError;
use atomic_array::metrics::Registry;
use atomic_array::{AnyArray, AtomicArray, Bloom, Histogram, Limiter, Prefer, Rate, Signedness};

#[cfg(target_endian = "little")]
const SAMPLE: &[u8] = include_bytes!("../../conformance/cases/version-1.aarray");

#[cfg(target_endian = "little")]
#[test]
fn a_new_file_has_the_layout_of_the_sample() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array");
    let array = AtomicArray::<i64>::open(&path, 5).unwrap();
    let values = [1, -1, i64::MAX, i64::MIN, 0x0102_0304_0506_0708];
    array
        .add_many(&values.into_iter().enumerate().collect::<Vec<_>>())
        .unwrap();
    let bytes = fs::read(path).unwrap();
    // Only the number of waiter slots differs, and with it the checksum.
    assert_eq!(bytes[..24], SAMPLE[..24]);
    assert_eq!(bytes[128..SAMPLE.len()], SAMPLE[128..]);
    assert_eq!(bytes.len(), 4160 + 16_384 * 16);
}

#[cfg(target_endian = "little")]
#[test]
fn errors_say_what_the_file_holds() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array");
    fs::write(&path, SAMPLE).unwrap();
    assert!(matches!(
        AtomicArray::<i64>::open(&path, 4),
        Err(FileError::WrongSize { found: 5 })
    ));
    let error = AtomicArray::<u64>::open_existing(&path).unwrap_err();
    assert!(matches!(
        error,
        FileError::WrongSignedness {
            found: Signedness::Signed
        }
    ));

    let mut foreign = SAMPLE.to_vec();
    foreign[12] = 2;
    let checksum = crc32fast::hash(&foreign[..124]);
    foreign[124..128].copy_from_slice(&checksum.to_le_bytes());
    fs::write(&path, foreign).unwrap();
    assert!(matches!(
        AtomicArray::<i64>::open_existing(&path),
        Err(FileError::ForeignByteOrder)
    ));
}

#[cfg(unix)]
#[test]
fn a_deleted_file_stays_usable_and_its_path_starts_anew() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array");
    let old = AtomicArray::<u64>::open(&path, 1).unwrap();
    old.add(0, 1).unwrap();
    fs::remove_file(&path).unwrap();
    let new = AtomicArray::<u64>::open(&path, 1).unwrap();
    assert_eq!((old.add_get(0, 1), new.get(0)), (Ok(2), Ok(0)));
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_not_followed_to_create() {
    let folder = tempfile::tempdir().unwrap();
    let (link, target) = (folder.path().join("link"), folder.path().join("target"));
    std::os::unix::fs::symlink(&target, &link).unwrap();
    assert!(matches!(
        AtomicArray::<u64>::open(&link, 1),
        Err(FileError::NotFound)
    ));
    assert!(!target.exists());
}

#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
#[test]
fn a_sparse_copy_gets_its_space_when_opened() {
    use std::os::unix::fs::MetadataExt;
    let folder = tempfile::tempdir().unwrap();
    let (original, copy) = (folder.path().join("original"), folder.path().join("copy"));
    AtomicArray::<u64>::open(&original, 100_000).unwrap();
    let bytes = fs::read(original).unwrap();
    fs::write(&copy, &bytes[..128]).unwrap();
    fs::File::options()
        .write(true)
        .open(&copy)
        .unwrap()
        .set_len(bytes.len() as u64)
        .unwrap();
    AtomicArray::<u64>::open_existing(&copy).unwrap();
    assert!(fs::metadata(copy).unwrap().blocks() * 512 >= bytes.len() as u64);
}

#[test]
fn reading_copies_every_cell_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array");
    // More than is mapped at once.
    let live = AtomicArray::<i64>::open(&path, 140_000).unwrap();
    live.add_many(&[(0, -1), (131_071, 2), (131_072, 3), (139_999, 4)])
        .unwrap();
    let files = || fs::read_dir(folder.path()).unwrap().count();
    let before = (fs::read(&path).unwrap(), files());

    let Ok(AnyArray::Signed(copy)) = AnyArray::read(&path) else {
        panic!("the copy is not signed");
    };
    assert!(copy.values().eq(&live));
    copy.fill(9);
    assert!(before == (fs::read(&path).unwrap(), files()));
    let found = Signedness::Signed;
    let error = AtomicArray::<u64>::read(&path).unwrap_err();
    assert!(matches!(error, FileError::WrongSignedness { found: actual } if actual == found));
}

#[test]
fn reading_beside_a_writer_sees_only_whole_values() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("array");
    let live = AtomicArray::<i64>::open(&path, 512).unwrap();
    std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let read = |_| AtomicArray::<i64>::read(&path).unwrap();
            (0..200)
                .map(read)
                .all(|copy| copy.values().all(|value| matches!(value, -1 | 0)))
        });
        while !reader.is_finished() {
            live.fill(-1);
            live.fill(0);
        }
        assert!(reader.join().unwrap());
    });
}

/// Reads each new file as soon as it has a name, which is what a crash at that moment would leave.
fn is_always_whole(create: fn(&Path), is_whole: fn(&AtomicArray<u64>) -> bool) -> bool {
    let folder = tempfile::tempdir().unwrap();
    (0..10).all(|round| {
        let path = folder.path().join(round.to_string());
        std::thread::scope(|scope| {
            let creator = scope.spawn(|| create(&path));
            while !path.exists() && !creator.is_finished() {
                std::thread::yield_now();
            }
            is_whole(&AtomicArray::read(&path).unwrap())
        })
    })
}

#[test]
fn a_structures_file_has_its_header_as_soon_as_it_has_a_name() {
    assert!(is_always_whole(
        |path| drop(Limiter::open_file(
            path,
            100,
            Rate::per_hour(1),
            Prefer::StoredRate
        )),
        |array| Limiter::open(array).is_ok(),
    ));
    assert!(is_always_whole(
        |path| drop(Histogram::open_file(path, 2)),
        |array| Histogram::open(array).is_ok(),
    ));
    assert!(is_always_whole(
        |path| drop(Bloom::open_file(path, 1000, 0.01)),
        |array| Bloom::open(array).is_ok(),
    ));
    assert!(is_always_whole(
        |path| drop(Registry::open_file(path, 10)),
        |array| Registry::open(array).is_ok(),
    ));
}
