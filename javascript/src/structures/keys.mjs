// Puts a key's bytes in this thread's page.

import { BitArray$isBitArray } from "gleam";
import { supply } from "./host.mjs";
import { page } from "./instances.mjs";

/** @import { BitArray } from "gleam" */

/** @typedef {string | BitArray} Key */

/** In UTF-8, one of a string's 16-bit units takes at most this many bytes. */
const MOST_BYTES = 3;
const REPLACEMENT = 0xfffd;

/**
 * Writes `text` from `index` on as UTF-8, with U+FFFD for a lone surrogate. Not
 * `TextEncoder`: an AudioWorklet has none, browsers refuse it shared memory, and
 * calling it costs more than a short key does.
 * @param {string} text
 * @param {number} index where to start, in both
 * @param {Uint8Array} bytes
 * @returns {number} where the bytes end
 */
function encode(text, index, bytes) {
  let end = index;
  for (let at = index; at < text.length; at++) {
    let code = /** @type {number} */ (text.codePointAt(at));
    if (code < 0x80) {
      bytes[end++] = code;
      continue;
    }
    if (code >= 0xd800 && code < 0xe000) code = REPLACEMENT;
    if (code < 0x800) {
      bytes[end++] = 0xc0 | (code >> 6);
    } else {
      if (code < 0x10000) {
        bytes[end++] = 0xe0 | (code >> 12);
      } else {
        at++;
        bytes[end++] = 0xf0 | (code >> 18);
        bytes[end++] = 0x80 | ((code >> 12) & 0x3f);
      }
      bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[end++] = 0x80 | (code & 0x3f);
  }
  return end;
}

/**
 * A bit array's bytes, with zeros after its last bit.
 * @param {BitArray} bits
 * @returns {Uint8Array}
 */
export function bytesOf(bits) {
  if (!BitArray$isBitArray(bits)) throw new TypeError("atomic_array: expected a Gleam bit array");
  const spare = -bits.bitSize & 7;
  if (bits.bitOffset === 0 && spare === 0) return bits.rawBuffer;
  const bytes = new Uint8Array(bits.byteSize).map((_, index) => bits.byteAt(index) ?? 0);
  bytes[bytes.length - 1] &= 0xff << spare;
  return bytes;
}

/**
 * Puts each piece of a long key in the page as the wasm asks for it.
 * @param {Uint8Array} key
 * @param {Uint8Array} bytes
 * @returns {Iterator<number>}
 */
function pieces(key, bytes) {
  let rest = key;
  return {
    next() {
      const piece = rest.subarray(0, bytes.length);
      bytes.set(piece);
      rest = piece.length < bytes.length ? new Uint8Array(0) : rest.subarray(bytes.length);
      return { value: piece.length };
    },
  };
}

/**
 * @param {Uint8Array} key
 * @returns {number}
 */
function putBytes(key) {
  const { bytes } = page();
  const length = key.length >>> 0;
  // A fresh view, whose methods no caller can have replaced.
  if (length > bytes.length)
    supply(pieces(new Uint8Array(key.buffer, key.byteOffset, length), bytes));
  else bytes.set(key);
  return length;
}

/**
 * @param {Key} key
 * @returns {number}
 */
function putAnyKey(key) {
  if (typeof key !== "string") return putBytes(bytesOf(checkedKey(key)));
  const bytes = new Uint8Array(key.length * MOST_BYTES);
  return putBytes(bytes.subarray(0, encode(key, 0, bytes)));
}

/**
 * Call it before `placeOf`, since reading a forged bit array could move the array.
 * @param {Key} key
 * @returns {number} the key's length, which the next call of the wasm takes
 */
export function putKey(key) {
  const { bytes } = page();
  if (typeof key !== "string" || key.length * MOST_BYTES > bytes.length) return putAnyKey(key);
  const { length } = key;
  for (let index = 0; index < length; index++) {
    const code = key.charCodeAt(index);
    if (code >= 0x80) return encode(key, index, bytes);
    bytes[index] = code;
  }
  return length;
}

/**
 * @template {Key} K
 * @param {K} key
 * @returns {K}
 */
export function checkedKey(key) {
  if (typeof key === "string" || BitArray$isBitArray(key)) return key;
  throw new TypeError("atomic_array: a key must be a string or a Gleam bit array");
}
