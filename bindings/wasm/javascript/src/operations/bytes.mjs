// Arrays to and from bit arrays.

import {
  BitArray$BitArray,
  Result$Error,
  Result$Error$0,
  Result$isOk,
  Result$Ok,
  Result$Ok$0,
} from "gleam";
import { bitSizeOf, bytesOf } from "../bit_array.mjs";
import { SCRATCH_ITEMS } from "../memory/arena.mjs";
import { locate } from "../memory/handle.mjs";
import { create } from "./array.mjs";

/** @import { BitArray, Result } from "gleam" */
/** @import { NewErrors } from "./array.mjs" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/**
 * @param {AtomicArray} array
 * @param {Uint8Array} bytes
 * @param {number} bigEndian
 * @param {"export_bytes" | "import_bytes"} copy
 * @returns {void}
 */
function transfer(array, bytes, bigEndian, copy) {
  const { adapter, base, size, signed, arena } = locate(array);
  arena.withScratch(({ address }) => {
    for (let start = 0; start < size; start += SCRATCH_ITEMS) {
      const count = Math.min(size - start, SCRATCH_ITEMS);
      const page = bytes.subarray(start * 8, (start + count) * 8);
      adapter[copy](base, size, signed, address, start, page, bigEndian);
    }
  });
}

/**
 * @param {AtomicArray} array
 * @param {number} bigEndian
 * @returns {BitArray}
 */
export function to_bit_array(array, bigEndian) {
  const { size } = locate(array);
  const bytes = new Uint8Array(size * 8);
  transfer(array, bytes, bigEndian, "export_bytes");
  return BitArray$BitArray(bytes, bytes.length * 8, 0);
}

/**
 * @param {BitArray} bits
 * @param {number} flag
 * @param {number} bigEndian
 * @param {NewErrors} errors
 * @param {(detail: any) => unknown} partialCell
 * @param {(detail: any) => unknown} cannotCreate
 * @returns {Result<AtomicArray, unknown>}
 */
export function from_bit_array(bits, flag, bigEndian, errors, partialCell, cannotCreate) {
  const bitSize = bitSizeOf(bits);
  if (bitSize % 64 !== 0) return Result$Error(partialCell(bitSize));
  const created = create(bitSize / 64, flag, errors);
  if (!Result$isOk(created))
    return Result$Error(cannotCreate(/** @type {unknown} */ (Result$Error$0(created))));
  const array = /** @type {AtomicArray} */ (Result$Ok$0(created));
  transfer(array, bytesOf(bits), bigEndian, "import_bytes");
  return Result$Ok(array);
}
