//// Four workers note the pages that they have visited in one Bloom filter.

import atomic_array.{type AtomicArray}
import atomic_array/bloom
import support/system

fn page(number: Int) -> String {
  "/pages/" <> system.digits(number)
}

/// One worker's job. A structure travels to a worker as the array beneath it,
/// and `bloom.open` turns that array back into the filter.
pub fn crawl(array: AtomicArray, worker: Int) -> Nil {
  let assert Ok(visited) = bloom.open(array)
  // Each worker visits 400 pages, and the next worker visits 200 of the same.
  use step <- system.repeat(400)
  bloom.insert(visited, page(200 * worker + step))
}

pub fn main() -> Nil {
  let assert Ok(visited) = bloom.new(capacity: 1000, error_rate: 0.001)
  use <- system.in_parallel(4, "crawler", crawl, bloom.array(visited))

  assert bloom.contains_each(visited, [page(0), page(999), page(1000)])
    == [True, True, False]
  system.print("pages, about: " <> system.digits(bloom.estimate_count(visited)))
}
