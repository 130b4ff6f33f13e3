import atomic_array.{Signed, Unsigned}
import atomic_array/bit
import atomic_array/word

pub fn main() -> Nil {
  exact_words()
  a_comparison_uses_all_64_bits()
  signedness_decides_how_bits_are_read()
}

fn exact_words() -> Nil {
  let array = atomic_array.new_unsigned(size: 1)
  assert bit.set_many(array, [0, 63]) == Ok(Nil)
  assert word.get(array, 0) == word.from_string("+9223372036854775809")
  assert word.from_string("") == Error(Nil)
  assert word.from_string("-") == Error(Nil)
  assert word.from_string("--1") == Error(Nil)
  assert word.from_string("1 ") == Error(Nil)
  assert word.from_string("１") == Error(Nil)
  assert word.from_string("+") == Error(Nil)
  assert word.from_string("-0") == Ok(word.from_int(0))
  assert word.from_string("-999999999999999")
    == Ok(word.from_int(-999_999_999_999_999))
  assert word.from_string("999999999999999x") == Error(Nil)
  assert word.from_string("000000000000000000000000000042")
    == Ok(word.from_int(42))
}

fn a_comparison_uses_all_64_bits() -> Nil {
  let array = atomic_array.new_unsigned(size: 1)
  let even = word.from_halves(high: 0x8000_0000, low: 0)
  let odd = word.from_halves(high: 0x8000_0000, low: 1)
  assert word.add_get(array, 0, odd) == Ok(odd)
  assert word.compare_exchange(array, 0, even, even)
    == Error(word.ComparisonFailed(odd))
  assert word.compare_exchange(array, 0, odd, even) == Ok(Nil)
}

fn signedness_decides_how_bits_are_read() -> Nil {
  let ones = word.from_int(-1)
  assert word.to_string(ones, Signed) == "-1"
  assert word.to_string(ones, Unsigned) == "18446744073709551615"
  assert word.shift_right(ones, 63, Signed) == ones
  assert word.shift_right(ones, 63, Unsigned) == word.from_int(1)
}
