//// Counts events in the array file `$FILE`, while examples/c/watch_events.c
//// prints them from another process. It needs a platform that supports files.

import atomic_array
import atomic_array/file
import support/system

/// The index of the cell that counts the events.
const events: Int = 0

/// The index of the cell in which the C program puts the count that it has shown.
const shown: Int = 1

pub fn main() -> Nil {
  let assert Ok(counts) = file.open(system.file(), 2, atomic_array.Unsigned)
  // The events come in five batches of 1,000.
  use _ <- system.repeat(5)
  let assert Ok(before) = atomic_array.get(counts, events)
  system.repeat(1000, fn(_) {
    let assert Ok(Nil) = atomic_array.add(counts, events, 1)
  })
  let assert Ok(_) = atomic_array.notify_all(counts, events)
  // Waits until the watcher has shown this batch, or 10 seconds if none runs.
  let assert Ok(_) = atomic_array.wait(counts, shown, before, 10_000)
}
