// Reads Gleam's two-variant types as the flags that the adapters take.

import {
  ByteOrder$isBigEndian,
  ByteOrder$isLittleEndian,
  Signedness$isSigned,
  Signedness$isUnsigned,
} from "atomic_array";

/** @import { ByteOrder$, Signedness$ } from "atomic_array" */

/**
 * Gives 1 for `Signed` and 0 for `Unsigned`, and throws for any other value.
 * @param {Signedness$} signedness
 * @returns {number}
 */
export function signedFlag(signedness) {
  if (Signedness$isSigned(signedness)) return 1;
  if (Signedness$isUnsigned(signedness)) return 0;
  throw new TypeError("atomic_array: expected Unsigned or Signed");
}

/**
 * Gives 1 for `BigEndian` and 0 for `LittleEndian`, and throws for any other value.
 * @param {ByteOrder$} order
 * @returns {number}
 */
export function bigEndianFlag(order) {
  if (ByteOrder$isBigEndian(order)) return 1;
  if (ByteOrder$isLittleEndian(order)) return 0;
  throw new TypeError("atomic_array: expected LittleEndian or BigEndian");
}
