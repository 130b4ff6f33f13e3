// Everything that the Gleam modules call.

export { create, create_or_raise, flag, is_lock_free, is_signed, size } from "./array.mjs";
export * from "./bits.mjs";
export * from "./bulk.mjs";
export * from "./bytes.mjs";
export * from "./cell.mjs";
export * from "./sharing.mjs";
export * from "./wait.mjs";
export {
  add_within as exact_add_within,
  apply,
  compare_exchange as exact_compare_exchange,
  decimal,
  exchange as exact_exchange,
  fetch as exact_fetch,
  from_int,
  get as exact_get,
  multiply,
  shift,
  to_int,
  to_string,
  unrounded,
} from "./words.mjs";
