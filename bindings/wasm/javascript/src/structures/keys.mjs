// Puts a key's bytes in this thread's page.

import { bytesOf, isBitArray } from "../bit_array.mjs";
import { supply } from "./host.mjs";
import { openPage, page } from "./instances.mjs";
import { encode, encodeQuickly, MOST_BYTES } from "./utf8.mjs";

/** @import { BitArray } from "gleam" */

/** @typedef {string | BitArray} Key */

/** Up to this length, a loop copies a string sooner than the host's encoder is called. */
const MAX_SHORT_KEY = 40;

/**
 * Puts each piece of a long key in the page as the wasm asks for it.
 * @param {Uint8Array} key
 * @param {Uint8Array} bytes
 * @returns {Iterator<number>}
 */
function chunks(key, bytes) {
  let rest = key;
  return {
    next() {
      const chunk = rest.subarray(0, bytes.length);
      bytes.set(chunk);
      rest = chunk.length < bytes.length ? new Uint8Array(0) : rest.subarray(bytes.length);
      return { value: chunk.length };
    },
  };
}

/**
 * @param {Uint8Array} key
 * @returns {number}
 */
function putBytes(key) {
  const { bytes } = page;
  const { length } = key;
  if (length > bytes.length) supply(chunks(key, bytes));
  else bytes.set(key);
  return length;
}

/**
 * @param {Key} key
 * @returns {number}
 */
function putAnyKey(key) {
  openPage();
  if (typeof key !== "string") return putBytes(bytesOf(checkedKey(key)));
  if (key.length <= MAX_SHORT_KEY) return encode(key, page.bytes);
  if (key.length * MOST_BYTES <= page.bytes.length) return encodeQuickly(key, page.bytes);
  const bytes = new Uint8Array(key.length * MOST_BYTES);
  return putBytes(bytes.subarray(0, encodeQuickly(key, bytes)));
}

/**
 * Call it before `locate`, since reading a forged bit array could move the array.
 * @param {Key} key
 * @returns {number} the key's length, which the wasm takes with the page's first four words
 */
export const putKey = (key) => {
  const { words } = page;
  if (typeof key !== "string" || key.length > MAX_SHORT_KEY || words === undefined)
    return putAnyKey(key);
  // Copies it as if it were ASCII, four bytes at a time, from the end.
  const { length } = key;
  let at = length & ~3;
  const first = length > at ? key.charCodeAt(at) : 0;
  const second = length > at + 1 ? key.charCodeAt(at + 1) : 0;
  const third = length > at + 2 ? key.charCodeAt(at + 2) : 0;
  let all = first | second | third;
  words[at >> 2] = first | (second << 8) | (third << 16);
  for (; at > 0; at -= 4) {
    const a = key.charCodeAt(at - 4);
    const b = key.charCodeAt(at - 3);
    const c = key.charCodeAt(at - 2);
    const d = key.charCodeAt(at - 1);
    all |= a | b | c | d;
    words[(at >> 2) - 1] = a | (b << 8) | (c << 16) | (d << 24);
  }
  return all < 0x80 ? length : putAnyKey(key);
};

/**
 * @template {Key} K
 * @param {K} key
 * @returns {K}
 */
export function checkedKey(key) {
  if (typeof key === "string" || isBitArray(key)) return key;
  throw new TypeError("atomic_array: a key must be a string or a Gleam bit array");
}
