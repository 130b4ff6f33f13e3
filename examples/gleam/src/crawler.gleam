//// Four workers note the pages that they have visited in one Bloom filter.

import atomic_array.{type AtomicArray}
import atomic_array/bloom
import support/system

fn page(number: Int) -> String {
  "/pages/" <> system.digits(number)
}

/// A worker is given the filter's array, as it would be given any other.
pub fn crawl(array: AtomicArray, worker: Int) -> Nil {
  let assert Ok(visited) = bloom.open(array)
  // Each visits 400 pages, of which the next one visits 200 too.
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
