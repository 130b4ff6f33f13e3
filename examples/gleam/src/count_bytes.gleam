//// Counts the bytes of `$FILE` into one array that all workers share.
//// Prints the engine, the milliseconds taken, and the 256 counts.

import atomic_array.{type AtomicArray}
import support/system

const workers: Int = 4

const block_size: Int = 65_536

pub fn main() -> Nil {
  let started = system.milliseconds()
  let counts = atomic_array.new_unsigned(size: 256)
  use <- system.in_parallel(workers, "count_bytes", count_blocks, counts)

  let engine = case atomic_array.engine() {
    atomic_array.Native -> "native"
    atomic_array.Portable -> "portable"
  }
  let start = engine <> " " <> system.digits(system.milliseconds() - started)
  system.print({
    use line, count <- atomic_array.fold(counts, start)
    line <> " " <> system.digits(count)
  })
}

/// Each worker takes every fourth block of the file, starting at its own number.
pub fn count_blocks(counts: AtomicArray, block: Int) -> Nil {
  case system.read(system.file(), block * block_size, block_size) {
    <<>> -> Nil
    bytes -> {
      count(counts, bytes)
      count_blocks(counts, block + workers)
    }
  }
}

/// Counts each byte. One pattern takes four bytes at a time, because on
/// JavaScript every match allocates a new slice for the rest.
fn count(counts: AtomicArray, bytes: BitArray) -> Nil {
  case bytes {
    <<a, b, c, d, rest:bytes>> -> {
      tally(counts, a)
      tally(counts, b)
      tally(counts, c)
      tally(counts, d)
      count(counts, rest)
    }
    <<byte, rest:bytes>> -> {
      tally(counts, byte)
      count(counts, rest)
    }
    _ -> Nil
  }
}

fn tally(counts: AtomicArray, byte: Int) -> Nil {
  let assert Ok(Nil) = atomic_array.add(counts, byte, 1)
  Nil
}
