// The compare-exchange loop around a Gleam callback.

import { UpdateError$UpdateOutOfBounds, UpdateError$UpdateRejected } from "atomic_array";
import { Result$Error, Result$Error$0, Result$isOk, Result$Ok, Result$Ok$0 } from "gleam";
import { locate } from "../memory/handle.mjs";
import { cellIndex, whole } from "./values.mjs";

/** @import { UpdateError$ } from "atomic_array" */
/** @import { Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/**
 * Replaces a cell's value with the one that `change` gives, and tries again if another thread
 * wrote first. The loop compares all 64 bits: with a number that was rounded beyond 2^53, the
 * comparison might never succeed.
 * @template Reason
 * @param {AtomicArray} array
 * @param {number} index
 * @param {(value: number) => Result<number, Reason>} change
 * @returns {Result<number, UpdateError$<Reason>>}
 */
export function try_update(array, index, change) {
  const { adapter, base, size, signed } = locate(array);
  if (!adapter.has_cell(base, size, signed, cellIndex(index)))
    return Result$Error(UpdateError$UpdateOutOfBounds());
  let expected = adapter.exact_get(base, size, signed, index);
  for (;;) {
    const changed = change(adapter.word_to_number(expected, signed));
    if (!Result$isOk(changed)) {
      const reason = /** @type {Reason} */ (Result$Error$0(changed));
      return Result$Error(UpdateError$UpdateRejected(reason));
    }
    const bits = adapter.word_from_number(whole(/** @type {number} */ (Result$Ok$0(changed))));
    // The callback may have used other arrays, and so moved this one.
    const now = locate(array);
    const found = now.adapter.exact_compare_exchange(now.base, size, signed, index, expected, bits);
    if (found === expected) return Result$Ok(adapter.word_to_number(bits, signed));
    expected = found;
  }
}
