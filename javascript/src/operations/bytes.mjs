// Arrays to and from bit arrays.

import {
  BitArray$BitArray,
  BitArray$isBitArray,
  Result$Error,
  Result$Error$0,
  Result$isOk,
  Result$Ok,
  Result$Ok$0,
} from "gleam";
import { placeOf } from "../memory/handle.mjs";
import { SCRATCH_ITEMS } from "../memory/pool.mjs";
import { create } from "./array.mjs";

/** @import { BitArray, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Exports } from "../wasm.mjs" */

/**
 * @param {AtomicArray} array
 * @param {Uint8Array} bytes
 * @param {number} bigEndian
 * @param {Exports["export_bytes"]} copy
 * @returns {void}
 */
function transfer(array, bytes, bigEndian, copy) {
  const { base, size, signed, pool } = placeOf(array);
  const { buffer, byteOffset } = bytes;
  pool.withScratch(({ address }) => {
    for (let start = 0; start < size; start += SCRATCH_ITEMS) {
      const count = Math.min(size - start, SCRATCH_ITEMS);
      // A fresh view, whose length no caller can have tampered with.
      const page = new Uint8Array(buffer, byteOffset + start * 8, count * 8);
      copy(base, size, signed, address, start, page, bigEndian);
    }
  });
}

/**
 * @param {AtomicArray} array
 * @param {number} bigEndian
 * @returns {BitArray}
 */
export function to_bit_array(array, bigEndian) {
  const { wasm, size } = placeOf(array);
  const bytes = new Uint8Array(size * 8);
  transfer(array, bytes, bigEndian, wasm.export_bytes);
  return BitArray$BitArray(bytes, bytes.length * 8, 0);
}

/**
 * @param {BitArray} bits
 * @param {number} flag
 * @param {number} bigEndian
 * @param {import("./array.mjs").NewErrors} errors
 * @param {(detail: any) => unknown} partialCell
 * @param {(detail: any) => unknown} cannotCreate
 * @returns {Result<AtomicArray, unknown>}
 */
export function from_bit_array(bits, flag, bigEndian, errors, partialCell, cannotCreate) {
  if (!BitArray$isBitArray(bits)) throw new TypeError("atomic_array: expected a Gleam bit array");
  if (bits.bitSize % 64 !== 0) return Result$Error(partialCell(bits.bitSize));
  const created = create(bits.bitSize / 64, flag, errors);
  if (!Result$isOk(created))
    return Result$Error(cannotCreate(/** @type {unknown} */ (Result$Error$0(created))));
  const array = /** @type {AtomicArray} */ (Result$Ok$0(created));
  const { wasm } = placeOf(array);
  // A slice of a bit array may start in the middle of a byte.
  const bytes =
    bits.bitOffset === 0
      ? bits.rawBuffer
      : Uint8Array.from({ length: bits.byteSize }, (_, index) => bits.byteAt(index) ?? 0);
  transfer(array, bytes, bigEndian, wasm.import_bytes);
  return Result$Ok(array);
}
