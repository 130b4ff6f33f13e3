// Converts arrays to and from Gleam's bit arrays.

import { BitArrayError$CannotCreate, BitArrayError$PartialCell } from "atomic_array";
import { BitArray$BitArray, Result$Error, Result$Ok } from "gleam";
import { bitSizeOf, bytesOf } from "../bit_array.mjs";
import { SCRATCH_ITEMS } from "../memory/arena.mjs";
import { AtomicArray, locate } from "../memory/handle.mjs";
import { allocate } from "./array.mjs";
import { bigEndianFlag, signedFlag } from "./variants.mjs";

/** @import { BitArray, Result } from "gleam" */
/** @import { BitArrayError$, ByteOrder$, Signedness$ } from "atomic_array" */

/**
 * Copies all cells to `bytes` or from them, a scratch page at a time.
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
 * Every cell as 8 bytes.
 * @param {AtomicArray} array
 * @param {ByteOrder$} order
 * @returns {BitArray}
 */
export function to_bit_array(array, order) {
  const { size } = locate(array);
  const bytes = new Uint8Array(size * 8);
  transfer(array, bytes, bigEndianFlag(order), "export_bytes");
  return BitArray$BitArray(bytes, bytes.length * 8, 0);
}

/**
 * Makes an array with one cell for every 8 bytes.
 * @param {BitArray} bits
 * @param {Signedness$} signedness
 * @param {ByteOrder$} order
 * @returns {Result<AtomicArray, BitArrayError$>}
 */
export function from_bit_array(bits, signedness, order) {
  const [signed, bigEndian] = [signedFlag(signedness), bigEndianFlag(order)];
  const bitSize = bitSizeOf(bits);
  if (bitSize % 64 !== 0) return Result$Error(BitArrayError$PartialCell(bitSize));
  const made = allocate(bitSize / 64, signed);
  if (!(made instanceof AtomicArray)) return Result$Error(BitArrayError$CannotCreate(made));
  transfer(made, bytesOf(bits), bigEndian, "import_bytes");
  return Result$Ok(made);
}
