//// What `echo` prints for an array depends on the compiler, so it takes a Gleam program to see.

import atomic_array

pub fn main() {
  let assert Ok(array) = atomic_array.from_list([1, -2, 3], atomic_array.Signed)
  echo array
}
