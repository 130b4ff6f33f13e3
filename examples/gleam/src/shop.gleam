//// A shop's stock, which concurrent buyers can never oversell.

import atomic_array.{type AtomicArray}
import support/system

/// Why an order was refused.
pub type Refusal {
  OverOrderLimit
  NotEnough(left: Int)
}

/// Takes `quantity` of an item from the stock, or refuses and changes nothing.
pub fn buy(
  stock: AtomicArray,
  item: Int,
  quantity: Int,
) -> Result(Int, atomic_array.UpdateError(Refusal)) {
  // `try_update` runs these rules on the current count. If another buyer changes
  // the count in the meantime, it runs them again on the new count.
  use left <- atomic_array.try_update(stock, item)
  use <- require(quantity <= 3, OverOrderLimit)
  use <- require(quantity <= left, NotEnough(left))
  Ok(left - quantity)
}

/// Goes on to `next` if the rule holds, and refuses the order if not.
fn require(
  holds: Bool,
  refusal: Refusal,
  next: fn() -> Result(Int, Refusal),
) -> Result(Int, Refusal) {
  case holds {
    True -> next()
    False -> Error(refusal)
  }
}

pub fn items_out_of_stock(stock: AtomicArray) -> Int {
  use count, left <- atomic_array.fold(stock, 0)
  case left {
    0 -> count + 1
    _ -> count
  }
}

/// Every buyer tries 100 times to buy two of each item, and ignores refusals.
pub fn buyer(stock: AtomicArray, _buyer: Int) -> Nil {
  use _ <- system.repeat(100)
  use item <- system.repeat(atomic_array.size(stock))
  buy(stock, item, 2)
}

pub fn main() -> Nil {
  let assert Ok(stock) =
    atomic_array.from_list([500, 75, 1000], atomic_array.Signed)
  assert buy(stock, 0, 4) == Error(atomic_array.UpdateRejected(OverOrderLimit))
  use <- system.in_parallel(4, "shop", buyer, stock)

  // The four buyers wanted 800 of each item in all.
  assert atomic_array.to_list(stock) == [0, 1, 200]
  system.print("total stock: " <> system.digits(atomic_array.sum(stock)))
  system.print("out of stock: " <> system.digits(items_out_of_stock(stock)))
}
