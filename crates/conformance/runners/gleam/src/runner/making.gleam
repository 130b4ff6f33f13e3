//// The steps that give a new array.

import atomic_array.{type AtomicArray}
import atomic_array/bloom
import atomic_array/file
import atomic_array/histogram
import atomic_array/limiter
import atomic_array/metrics
import atomic_array/structure
import runner/form
import runner/key
import runner/replies
import runner/structures
import runner/text

/// The array or the name of an error. The outer error says that this step makes none.
pub fn perform(
  folder: String,
  current: AtomicArray,
  name: String,
  numbers: List(Int),
) -> Result(Result(AtomicArray, String), Nil) {
  let path = fn(number) { folder <> "/" <> text.digits(number) }
  let made = fn(result) { Ok(explain(result, new_error)) }
  let opened = fn(result) { Ok(explain(result, file_error)) }
  case name, numbers {
    "new", [size, signed] ->
      made(atomic_array.new(size, form.signedness(signed)))
    "new_lenient", [size, 1] -> made(Ok(atomic_array.new_signed(size:)))
    "new_lenient", [size, _] -> made(Ok(atomic_array.new_unsigned(size:)))
    "from_list", [signed, ..values] ->
      made(atomic_array.from_list(values, form.signedness(signed)))
    "from_bytes", [signed, big, ..bytes] ->
      text.bytes(bytes)
      |> atomic_array.from_bit_array(form.signedness(signed), form.order(big))
      |> explain(fn(error) {
        case error {
          atomic_array.PartialCell(_) -> "partial_cell"
          atomic_array.CannotCreate(error) -> new_error(error)
        }
      })
      |> Ok
    "open", [number, size, signed] ->
      opened(file.open(path(number), size, form.signedness(signed)))
    "open", [number, size, signed, permissions] ->
      opened(file.open_with_permissions(
        path(number),
        size,
        form.signedness(signed),
        permissions,
      ))
    "open_existing", [number] -> opened(file.open_existing(path(number)))
    "read", [number] -> opened(file.read(path(number)))
    "to_file", [number] -> {
      let assert Ok(copy) =
        file.open(
          path(number),
          atomic_array.size(current),
          atomic_array.signedness(current),
        )
      assert atomic_array.merge(copy, current, atomic_array.Add) == Ok(Nil)
      Ok(Ok(copy))
    }
    "limiter_open_file", [number, keys, limit, period, burst, is_given] -> {
      let prefer = text.at([limiter.StoredRate, limiter.GivenRate], is_given)
      limiter.open_file(path(number), keys, limit, period, burst, prefer)
      |> by_path(limiter.array)
    }
    "histogram_open_file", [number, digits] ->
      by_path(histogram.open_file(path(number), digits), histogram.array)
    "bloom_open_file", [number, capacity, high, low] ->
      bloom.open_file(path(number), capacity, key.double(high, low))
      |> by_path(bloom.array)
    "metrics_open_file", [number, series] ->
      by_path(metrics.open_file(path(number), series), metrics.array)
    "metrics_open_transient", [number, series] ->
      by_path(metrics.open_transient(path(number), series), metrics.array)
    "metrics_new", [series] ->
      Ok(replies.made(metrics.new(series), metrics.array))
    _, _ -> structures.make(name, numbers)
  }
}

fn by_path(
  result: Result(a, structure.OpenError),
  array: fn(a) -> AtomicArray,
) -> Result(Result(AtomicArray, String), Nil) {
  Ok(case result {
    Ok(opened) -> Ok(array(opened))
    Error(structure.CannotUseFile(error)) -> Error(file_error(error))
    Error(structure.CannotLayOver(error)) -> Error(replies.explain(error))
    Error(structure.CannotSetRate(error)) -> Error(replies.explain_rate(error))
  })
}

fn explain(
  result: Result(a, error),
  name: fn(error) -> String,
) -> Result(a, String) {
  case result {
    Ok(value) -> Ok(value)
    Error(error) -> Error(name(error))
  }
}

fn new_error(error: atomic_array.NewError) -> String {
  case error {
    atomic_array.InvalidSize(_) -> "invalid_size"
    atomic_array.SizeTooLarge(..) -> "size_too_large"
    atomic_array.OutOfMemory(_) -> "out_of_memory"
  }
}

fn file_error(error: file.FileError) -> String {
  case error {
    file.NotFound -> "not_found"
    file.MissingFolder -> "missing_folder"
    file.PermissionDenied -> "permission_denied"
    file.IsDirectory -> "is_directory"
    file.NotRegularFile -> "not_regular_file"
    file.Empty -> "empty"
    file.Truncated -> "truncated"
    file.NotArrayFile -> "not_array_file"
    file.DamagedHeader -> "damaged_header"
    file.NewerVersion(found: 2) -> "newer_version"
    file.ForeignByteOrder -> "foreign_byte_order"
    file.WrongSize(found: 5) -> "size_mismatch"
    file.WrongSignedness(found: atomic_array.Signed) -> "signedness_mismatch"
    file.NoSpace -> "no_space"
    file.CannotCreate(error) -> new_error(error)
    other -> file.describe_error(other)
  }
}
