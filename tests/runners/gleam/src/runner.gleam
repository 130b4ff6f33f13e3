//// The Gleam runner, for both targets. The hosts, in erlang/ and
//// javascript/, read the lines and start the threads.

import atomic_array.{type AtomicArray}
import atomic_array/file
import runner/bulk
import runner/cell
import runner/loops
import runner/text.{type Reply}

pub type State {
  State(
    current: AtomicArray,
    previous: AtomicArray,
    woken: AtomicArray,
    folder: String,
  )
}

pub fn start(folder: String) -> State {
  let none = atomic_array.new_signed(1)
  State(none, none, woken: atomic_array.new_signed(1), folder:)
}

pub fn current(state: State) -> AtomicArray {
  state.current
}

pub fn with_current(state: State, array: AtomicArray) -> State {
  State(..state, current: array, previous: state.current)
}

/// Takes a step, and gives the next state and the reply.
pub fn step(state: State, line: String) -> #(State, String) {
  let assert [name, ..words] = text.words(line)
  case name, create(state, name, text.map(words, text.parse)) {
    "to_file", Ok(Ok(array)) -> #(State(..state, current: array), "ok")
    _, Ok(Ok(array)) -> #(with_current(state, array), "ok")
    _, Ok(Error(error)) -> #(state, text.line(Error(error)))
    _, Error(Nil) -> #(state, text.line(perform(state, name, words)))
  }
}

fn perform(state: State, name: String, words: List(String)) -> Reply {
  let State(current: array, previous:, woken:, ..) = state
  let numbers = text.map(words, text.parse)
  use <- or_else(case name {
    "math_" <> name -> Ok(cell.math(name, words))
    "word_" <> name -> cell.perform(cell.words(array), woken, name, words)
    _ -> cell.perform(cell.ints(array), woken, name, words)
  })
  use <- or_else(bulk.perform(array, previous, name, numbers))
  text.numbers(loops.perform(array, woken, name, numbers))
}

fn or_else(result: Result(a, Nil), next: fn() -> a) -> a {
  case result {
    Ok(value) -> value
    Error(Nil) -> next()
  }
}

fn create(
  state: State,
  name: String,
  numbers: List(Int),
) -> Result(Result(AtomicArray, String), Nil) {
  let path = fn(number) { state.folder <> "/" <> text.digits(number) }
  let made = fn(result) { Ok(explain(result, new_error)) }
  let opened = fn(result) { Ok(explain(result, file_error)) }
  case name, numbers {
    "new", [size, signed] ->
      made(atomic_array.new(size, cell.signedness(signed)))
    "new_lenient", [size, 1] -> made(Ok(atomic_array.new_signed(size:)))
    "new_lenient", [size, _] -> made(Ok(atomic_array.new_unsigned(size:)))
    "from_list", [signed, ..values] ->
      made(atomic_array.from_list(values, cell.signedness(signed)))
    "from_bytes", [signed, big, ..bytes] ->
      text.bytes(bytes)
      |> atomic_array.from_bit_array(cell.signedness(signed), bulk.order(big))
      |> explain(fn(error) {
        case error {
          atomic_array.PartialCell(_) -> "partial_cell"
          atomic_array.CannotCreate(error) -> new_error(error)
        }
      })
      |> Ok
    "open", [number, size, signed] ->
      opened(file.open(path(number), size, cell.signedness(signed)))
    "open", [number, size, signed, permissions] ->
      opened(file.open_with_permissions(
        path(number),
        size,
        cell.signedness(signed),
        permissions,
      ))
    "open_existing", [number] -> opened(file.open_existing(path(number)))
    "to_file", [number] -> {
      let array = state.current
      let assert Ok(copy) =
        file.open(
          path(number),
          atomic_array.size(array),
          atomic_array.signedness(array),
        )
      assert atomic_array.merge(copy, array, atomic_array.Add) == Ok(Nil)
      Ok(Ok(copy))
    }
    _, _ -> Error(Nil)
  }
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
    file.WrongSize(found: 5) -> "size_mismatch"
    file.WrongSignedness(found: atomic_array.Signed) -> "signedness_mismatch"
    file.NoSpace -> "no_space"
    file.CannotCreate(error) -> new_error(error)
    other -> file.describe_error(other)
  }
}
