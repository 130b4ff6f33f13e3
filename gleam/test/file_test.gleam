import atomic_array.{Signed, Unsigned}
import atomic_array/file

/// Gleam runs tests in the package's folder. The file outlasts a run, so no test
/// assumes that it starts with zeros.
const path: String = "build/file_test.aarray"

pub fn main() -> Nil {
  case atomic_array.engine() {
    atomic_array.Native -> {
      a_file_is_live_and_a_copy_is_not()
      an_error_says_what_was_found()
    }
    atomic_array.Portable -> {
      let assert Error(file.Unsupported(_)) = file.open(path, 2, Signed)
      Nil
    }
  }
}

fn a_file_is_live_and_a_copy_is_not() -> Nil {
  let assert Ok(first) = file.open(path, 2, Signed)
  let assert Ok(second) = file.open_existing(path)
  atomic_array.fill(first, 7)
  let assert Ok(copy) = file.read(path)
  assert atomic_array.add(second, 1, -8) == Ok(Nil)
  assert file.flush(second) == Ok(Nil)
  assert atomic_array.to_list(first) == [7, -1]
  assert atomic_array.to_list(copy) == [7, 7]
}

fn an_error_says_what_was_found() -> Nil {
  assert file.open(path, 3, Signed) == Error(file.WrongSize(found: 2))
  assert file.open(path, 2, Unsigned) == Error(file.WrongSignedness(Signed))
  assert file.open_existing("build/absent.aarray") == Error(file.NotFound)
  assert file.read("gleam.toml") == Error(file.NotArrayFile)
}
