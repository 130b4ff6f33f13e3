import atomic_array
import atomic_array/worker

pub fn main() -> Nil {
  an_attached_array_is_the_same_cells()
}

fn an_attached_array_is_the_same_cells() -> Nil {
  let array = atomic_array.new_signed(size: 1)
  assert atomic_array.set(array, 0, 40) == Ok(Nil)
  let assert Ok(message) = worker.share(array)
  let assert Ok(attached) = worker.attach(message)
  assert attached == array
  assert attached != atomic_array.new_signed(size: 1)
  assert atomic_array.add(attached, 0, 2) == Ok(Nil)
  assert atomic_array.get(array, 0) == Ok(42)
}
