// Puts a key's bytes in this thread's key page, for an adapter to hash.
//
// The adapter is given the key's length and the page's first four 32-bit words. Most keys are at
// most 16 bytes long, and wasm hashes them from those arguments alone. It reads a longer key from
// the page, as the addon does every key. A key that exceeds the page's 16 KiB is fed through it in
// chunks.

import { bytesOf, isBitArray } from "../bit_array.mjs";
import { supply } from "./host.mjs";
import { openPage, page } from "./instances.mjs";
import { encode, encodeQuickly, MOST_BYTES } from "./utf8.mjs";

/** @import { BitArray } from "gleam" */

/** @typedef {string | BitArray} Key */

/** Up to this length, copying a string in a loop is quicker than calling the host's encoder. */
const MAX_SHORT_KEY = 40;

/**
 * An iterator that copies the next chunk of a long key into the page at each step, and gives the
 * chunk's length. The first chunk that does not fill the page is the last.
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
 * Puts bytes in the page, or arranges for them to be fed through it, and gives their number.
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
 * Does the work of `putKey` for every key but a short ASCII string.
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
 * Puts a key in the page, and gives its length in bytes. Call this before `locate`, because reading
 * a forged bit array could run code that moves the array.
 * @param {Key} key
 * @returns {number}
 */
export const putKey = (key) => {
  const { words } = page;
  if (typeof key !== "string" || key.length > MAX_SHORT_KEY || words === undefined)
    return putAnyKey(key);
  // The string is copied as if it were ASCII, four bytes at a time, from its end. `all` collects
  // the bits of every code unit, and so shows afterwards whether it really was ASCII.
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
 * Gives a key as it is, and throws for a value that is neither a string nor a bit array.
 * @template {Key} K
 * @param {K} key
 * @returns {K}
 */
export function checkedKey(key) {
  if (typeof key === "string" || isBitArray(key)) return key;
  throw new TypeError("atomic_array: a key must be a string or a Gleam bit array");
}
