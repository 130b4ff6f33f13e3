//// Counts events in the array file `$FILE`, while examples/c/watch_events.c
//// prints them from another process. For Erlang only.

import atomic_array
import atomic_array/file
import support/system

// The cells, which the C program knows too.
const events: Int = 0

const shown: Int = 1

pub fn main() -> Nil {
  let assert Ok(counts) = file.open(system.file(), 2, atomic_array.Unsigned)
  use _ <- system.repeat(5)
  let assert Ok(before) = atomic_array.get(counts, events)
  system.repeat(1000, fn(_) { atomic_array.add(counts, events, 1) })
  let assert Ok(_) = atomic_array.notify_all(counts, events)
  // Gives the watcher time to show this batch, if there is a watcher.
  atomic_array.wait(counts, shown, before, 10_000)
}
