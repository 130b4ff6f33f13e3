// Everything that the Gleam modules call.

export {
  create,
  create_or_raise,
  flag,
  is_lock_free,
  is_signed,
  size,
} from "./operations/array.mjs";
export * from "./operations/bits.mjs";
export * from "./operations/bulk.mjs";
export * from "./operations/bytes.mjs";
export * from "./operations/cell.mjs";
export * from "./operations/sharing.mjs";
export * from "./operations/wait.mjs";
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
} from "./operations/words.mjs";
