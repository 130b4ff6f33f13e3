//// Arrays kept in a file, which several programs can use at once.
////
//// Any number of Gleam, C and Rust programs on one machine can open a file and
//// work on the same live cells, which outlast restarts and crashes. The result
//// is an ordinary array, and every operation works on it. The file is closed
//// some time after nothing refers to the array any more.
////
//// Files work on Erlang's native engine, and on Node, Deno and Bun, where the
//// package loads a native addon when the first file is opened. The package
//// ships both for Linux. Elsewhere, such as on macOS or in a browser, opening a
//// file gives `Unsupported`, and `structure.or_in_memory` lets a service carry
//// on without its files.
////
//// Do not truncate a file that is in use. As with any memory mapping, the next
//// access to a lost page ends the program with `SIGBUS`. Deleting or renaming
//// the file is harmless.

import atomic_array.{
  type AtomicArray, type NewError, type Signedness, Signed, Unsigned,
}

/// Why a file could not be used. The file is left as it was.
pub type FileError {
  /// The folder exists, but the file does not.
  NotFound
  /// The folder that should hold the file does not exist. It is never created.
  MissingFolder
  /// This user may not open the file, or may not create it in its folder.
  PermissionDenied
  /// The path names a folder.
  IsDirectory
  /// The path names a FIFO, a socket or a device.
  NotRegularFile
  /// The file exists but has no bytes, as after `touch`. Delete it.
  Empty
  /// The file is shorter than its header says.
  Truncated
  /// The file holds something other than an array.
  NotArrayFile
  /// The file's header fails its checks.
  DamagedHeader
  /// A later release wrote the file, in this format version.
  NewerVersion(found: Int)
  /// A machine with the other byte order wrote the file.
  ForeignByteOrder
  /// The file's array has this many cells, and not the number asked for.
  WrongSize(found: Int)
  /// The file's array has the other signedness.
  WrongSignedness(found: Signedness)
  /// The disk or a quota has no room for the array.
  NoSpace
  /// The size is out of range, or there is no memory for the array.
  CannotCreate(NewError)
  /// Any other failure of the system.
  SystemError(reason: String)
  /// This platform or engine has no files. The reason says why, and what to do.
  /// `structure.or_in_memory` falls back to memory on this error.
  Unsupported(reason: String)
}

/// Opens the array at `path`, or creates it full of zeros in a file that only
/// its owner can use. An existing array must have this size and signedness. If
/// several programs race to create one path, they all get the same array. The
/// time taken is linear in the size.
///
/// ```gleam
/// let assert Ok(hits) = file.open("hits.aarray", 16, atomic_array.Unsigned)
/// assert atomic_array.add(hits, 3, 1) == Ok(Nil)
/// assert file.open("hits.aarray", 8, atomic_array.Unsigned)
///   == Error(file.WrongSize(found: 16))
/// ```
pub fn open(
  path: String,
  size size: Int,
  signedness signedness: Signedness,
) -> Result(AtomicArray, FileError) {
  open_with_permissions(path, size, signedness, 0o600)
}

/// Opens or creates an array as `open` does, but gives a new file exactly these
/// Unix permission bits, whatever the umask is. An existing file keeps the
/// permissions that it has.
///
/// ```gleam
/// let assert Ok(_for_the_group) =
///   file.open_with_permissions("shared.aarray", 16, atomic_array.Signed, 0o660)
/// ```
@external(erlang, "atomic_array_ffi", "open")
@external(javascript, "./internal/javascript/files.mjs", "open")
pub fn open_with_permissions(
  path: String,
  size size: Int,
  signedness signedness: Signedness,
  permissions permissions: Int,
) -> Result(AtomicArray, FileError)

/// Opens the array at `path`, whatever its size and signedness. It never
/// creates a file. The time taken is linear in the size.
///
/// ```gleam
/// assert file.open_existing("absent.aarray") == Error(file.NotFound)
/// ```
@external(erlang, "atomic_array_ffi", "open_existing")
@external(javascript, "./internal/javascript/files.mjs", "open_existing")
pub fn open_existing(path: String) -> Result(AtomicArray, FileError)

/// Copies the cells of the array at `path` into a new array in memory. This
/// needs only permission to read the file. Each cell is read atomically, but
/// other programs may write between two cells, so the copy is not a snapshot.
/// The time taken is linear in the size.
///
/// On JavaScript the copy can have at most 2^27 cells. Use `open_existing` for
/// a larger file.
///
/// ```gleam
/// let assert Ok(live) = file.open("seen.aarray", 2, atomic_array.Unsigned)
/// assert atomic_array.set(live, 0, 7) == Ok(Nil)
/// let assert Ok(copy) = file.read("seen.aarray")
/// assert atomic_array.set(live, 0, 8) == Ok(Nil)
/// assert atomic_array.get(copy, 0) == Ok(7)
/// assert file.read("absent.aarray") == Error(file.NotFound)
/// ```
@external(erlang, "atomic_array_ffi", "read")
@external(javascript, "./internal/javascript/files.mjs", "read")
pub fn read(path: String) -> Result(AtomicArray, FileError)

/// Waits until every write so far is on the storage device, where it survives a
/// power loss. Writes survive a crash of the program without a flush. For an
/// array in memory this does nothing. The time taken is linear in the number of
/// changed pages, and on JavaScript the thread is blocked meanwhile.
///
/// ```gleam
/// let assert Ok(hits) = file.open("hits.aarray", 16, atomic_array.Unsigned)
/// assert file.flush(hits) == Ok(Nil)
/// ```
@external(erlang, "atomic_array_ffi", "flush")
@external(javascript, "./internal/javascript/files.mjs", "flush")
pub fn flush(array: AtomicArray) -> Result(Nil, FileError)

/// Describes why a file could not be used, for a log or an error message.
///
/// ```gleam
/// assert file.describe_error(file.Empty) == "the file is empty"
/// ```
pub fn describe_error(error: FileError) -> String {
  case error {
    NotFound -> "the file does not exist"
    MissingFolder -> "the file's folder does not exist"
    PermissionDenied -> "there is no permission to open or create the file"
    IsDirectory -> "the path is a directory"
    NotRegularFile -> "the path is a FIFO, a socket or a device"
    Empty -> "the file is empty"
    Truncated -> "the file is truncated"
    NotArrayFile -> "the file is not an array file"
    DamagedHeader -> "the file's header is damaged"
    NewerVersion(found) ->
      "the file has format version "
      <> decimal(found)
      <> ", which needs a newer release"
    ForeignByteOrder -> "the file was written with the other byte order"
    WrongSize(found) -> "the file's array has size " <> decimal(found)
    WrongSignedness(Signed) -> "the file's array is signed"
    WrongSignedness(Unsigned) -> "the file's array is unsigned"
    NoSpace -> "there is no space for the file"
    CannotCreate(error) -> atomic_array.describe_new_error(error)
    SystemError(reason) | Unsupported(reason) -> reason
  }
}

@external(erlang, "atomic_array_convert", "decimal")
@external(javascript, "./internal/javascript/engine.mjs", "decimal")
fn decimal(value: Int) -> String
