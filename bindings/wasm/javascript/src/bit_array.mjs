// Reading a Gleam bit array. From Gleam 1.15 the prelude has functions to recognise one and
// to get whole bytes. It has none for the length in bits, or for one that starts mid-byte.

import * as prelude from "gleam";

/** @import { BitArray } from "gleam" */

const BIT_ARRAY = prelude.BitArray$BitArray(new Uint8Array(0), 0, 0).constructor;

// Not named imports, which would not link with an older prelude.
/** @type {(value: unknown) => value is BitArray} */
export const isBitArray =
  Reflect.get(prelude, "BitArray$isBitArray") ??
  ((/** @type {unknown} */ value) => value instanceof BIT_ARRAY);

/** @type {(bits: BitArray) => ArrayBufferView} */
const dataOf =
  Reflect.get(prelude, "BitArray$BitArray$data") ??
  ((/** @type {BitArray} */ bits) => bits.rawBuffer);

/**
 * @param {BitArray} bits
 * @returns {number}
 */
export function bitSizeOf(bits) {
  if (!isBitArray(bits)) throw new TypeError("atomic_array: expected a Gleam bit array");
  return bits.bitSize;
}

/**
 * The bytes, with zeros after the last bit, in a view that no caller has tampered with.
 * @param {BitArray} bits
 * @returns {Uint8Array}
 */
export function bytesOf(bits) {
  const size = bitSizeOf(bits);
  if (bits.bitOffset === 0 && size % 8 === 0) {
    const { buffer, byteOffset } = dataOf(bits);
    return new Uint8Array(buffer, byteOffset, size / 8);
  }
  const bytes = new Uint8Array(Math.ceil(size / 8)).map((_, index) => bits.byteAt(index) ?? 0);
  bytes[bytes.length - 1] &= 0xff << (-size & 7);
  return bytes;
}
