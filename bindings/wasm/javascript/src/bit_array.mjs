// Reads a Gleam bit array, under the prelude of any Gleam version from 1.14 on.
//
// From Gleam 1.15 the prelude has official functions that recognise a bit array and give its
// bytes, and this module prefers them to the class's fields. No version has a function for the
// length in bits, or for a bit array that starts in the middle of a byte.

import * as prelude from "gleam";

/** @import { BitArray } from "gleam" */

/** A bit array that starts one byte into its buffer, as a slice of a larger one does. */
const SAMPLE_SLICE = prelude.BitArray$BitArray(new Uint8Array(2).subarray(1), 8, 0);
const BIT_ARRAY_CLASS = SAMPLE_SLICE.constructor;

// These are looked up by name, because a named import would fail to link with an older prelude.
const officialTest = Reflect.get(prelude, "BitArray$isBitArray");
const officialData = Reflect.get(prelude, "BitArray$BitArray$data");

/**
 * Whether a value is a Gleam bit array.
 * @type {(value: unknown) => value is BitArray}
 */
export const isBitArray =
  officialTest ?? ((/** @type {unknown} */ value) => value instanceof BIT_ARRAY_CLASS);

/**
 * Gives a view that starts at a bit array's first byte. The official function of Gleam 1.15.0
 * drops a slice's offset, so the official function is used only if it gets the sample right.
 * @type {(bits: BitArray) => ArrayBufferView}
 */
const dataOf =
  officialData?.(SAMPLE_SLICE).byteOffset === 1
    ? officialData
    : (/** @type {BitArray} */ bits) => bits.rawBuffer;

/**
 * A bit array's length in bits. Throws for a value that is not a bit array.
 * @param {BitArray} bits
 * @returns {number}
 */
export function bitSizeOf(bits) {
  if (!isBitArray(bits)) throw new TypeError("atomic_array: expected a Gleam bit array");
  return bits.bitSize;
}

/**
 * A bit array's bytes, with zeros after its last bit. The result is always a new, plain
 * `Uint8Array`, because the caller's own view could be a subclass that misreports its length.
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
  const paddingBits = -size & 7;
  bytes[bytes.length - 1] &= 0xff << paddingBits;
  return bytes;
}
