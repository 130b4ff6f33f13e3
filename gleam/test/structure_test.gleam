import atomic_array/file
import atomic_array/histogram
import atomic_array/structure.{CannotLayOver, CannotUseFile}

pub fn main() -> Nil {
  unsupported_files_fall_back_to_memory()
  nothing_else_falls_back()
  an_error_is_described()
}

fn unsupported_files_fall_back_to_memory() -> Nil {
  let unsupported = Error(CannotUseFile(file.Unsupported("no files")))
  let assert Ok(latency) =
    structure.or_in_memory(unsupported, fn() { histogram.new(3) })
  assert histogram.digits(latency) == 3
  assert structure.or_in_memory(unsupported, fn() { histogram.new(4) })
    == Error(CannotLayOver(structure.InvalidParameter(structure.Digits)))
}

fn nothing_else_falls_back() -> Nil {
  let is_kept = fn(opened) {
    structure.or_in_memory(opened, fn() { panic as "it fell back" }) == opened
  }
  assert is_kept(Ok(1))
  assert is_kept(Error(CannotUseFile(file.PermissionDenied)))
  assert is_kept(Error(CannotUseFile(file.MissingFolder)))
  assert is_kept(Error(CannotUseFile(file.DamagedHeader)))
  assert is_kept(Error(CannotUseFile(file.SystemError("input/output error"))))
  assert is_kept(Error(CannotLayOver(structure.Mismatch(structure.Digits))))
  assert is_kept(Error(structure.CannotSetRate(structure.TooFast)))
}

fn an_error_is_described() -> Nil {
  assert structure.describe_error(structure.WrongSize(expected: 968, actual: 5))
    == "the array has 5 cells, not 968"
  assert structure.describe_open_error(CannotUseFile(file.Empty))
    == "the file is empty"
}
