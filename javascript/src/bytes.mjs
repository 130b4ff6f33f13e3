// Arrays to and from bit arrays.

import {
  BitArrayError$CannotCreate,
  BitArrayError$PartialCell,
  ByteOrder$isBigEndian,
  ByteOrder$isLittleEndian,
} from "gleam/atomic_array";
import {
  BitArray$BitArray,
  BitArray$isBitArray,
  Result$Error,
  Result$Error$0,
  Result$isOk,
  Result$Ok,
  Result$Ok$0,
} from "gleam";
import { create } from "./array.mjs";
import { placeOf } from "./handle.mjs";
import { SCRATCH_ITEMS } from "./pool.mjs";

/** @import { BitArrayError$, ByteOrder$, NewError$, Signedness$ } from "gleam/atomic_array" */
/** @import { BitArray, Result } from "gleam" */
/** @import { AtomicArray } from "./handle.mjs" */
/** @import { Exports } from "./wasm.mjs" */

/**
 * @param {ByteOrder$} order
 * @returns {number}
 */
function bigEndianFlag(order) {
  if (ByteOrder$isBigEndian(order)) return 1;
  if (ByteOrder$isLittleEndian(order)) return 0;
  throw new TypeError("atomic_array: expected LittleEndian or BigEndian");
}

/**
 * @param {AtomicArray} array
 * @param {Uint8Array} bytes
 * @param {ByteOrder$} order
 * @param {Exports["export_bytes"]} copy
 * @returns {void}
 */
function transfer(array, bytes, order, copy) {
  const { base, size, signed, pool } = placeOf(array);
  const { buffer, byteOffset } = bytes;
  pool.withScratch(({ address }) => {
    for (let start = 0; start < size; start += SCRATCH_ITEMS) {
      const count = Math.min(size - start, SCRATCH_ITEMS);
      // A fresh view, whose length no caller can have tampered with.
      const page = new Uint8Array(buffer, byteOffset + start * 8, count * 8);
      copy(base, size, signed, address, start, page, bigEndianFlag(order));
    }
  });
}

/**
 * @param {AtomicArray} array
 * @param {ByteOrder$} order
 * @returns {BitArray}
 */
export function to_bit_array(array, order) {
  const { wasm, size } = placeOf(array);
  const bytes = new Uint8Array(size * 8);
  transfer(array, bytes, order, wasm.export_bytes);
  return BitArray$BitArray(bytes, bytes.length * 8, 0);
}

/**
 * @param {BitArray} bits
 * @param {Signedness$} signedness
 * @param {ByteOrder$} order
 * @returns {Result<AtomicArray, BitArrayError$>}
 */
export function from_bit_array(bits, signedness, order) {
  if (!BitArray$isBitArray(bits)) throw new TypeError("atomic_array: expected a Gleam bit array");
  if (bits.bitSize % 64 !== 0) return Result$Error(BitArrayError$PartialCell(bits.bitSize));
  const created = create(bits.bitSize / 64, signedness);
  if (!Result$isOk(created))
    return Result$Error(
      BitArrayError$CannotCreate(/** @type {NewError$} */ (Result$Error$0(created))),
    );
  const array = /** @type {AtomicArray} */ (Result$Ok$0(created));
  const { wasm } = placeOf(array);
  // A slice of a bit array may start in the middle of a byte.
  const bytes =
    bits.bitOffset === 0
      ? bits.rawBuffer
      : Uint8Array.from({ length: bits.byteSize }, (_, index) => bits.byteAt(index) ?? 0);
  transfer(array, bytes, order, wasm.import_bytes);
  return Result$Ok(array);
}
