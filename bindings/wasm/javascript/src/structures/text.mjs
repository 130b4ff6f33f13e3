// The string and collection functions that the registry's Gleam modules call. They are
// declared in `basics`, `registry_bytes` and `registry_groups`.

import { itemsOf, listOf } from "./lists.mjs";
import { encode, MOST_BYTES } from "./utf8.mjs";

/** @import { List } from "gleam" */

/** @typedef {string} Bytes a string with one code unit, from 0 to 255, for each byte */
/** @typedef {Map<number, number[]>} Groups the offsets of the records that have each tag */

/** A string that is longer than this is past every limit of a registry. */
const LONGEST_MEASURED = 2 ** 16;
/** Writes to this array are discarded, so encoding into it only counts bytes. */
const NOWHERE = new Uint8Array(0);
/** A key's cell is at least this if it holds six bytes, because a byte 1 follows them. */
const FULL_CHUNK = 2 ** 48;

const NOT_ASCII = /[\x80-\uffff]/;
const SEQUENCES = /[\xc0-\xff][\x80-\xbf]*|[\x80-\xbf]/g;
const SPECIAL = /[\\\n"]/;

/**
 * Counts the bytes of a string's UTF-8. For a string that is past every limit, the result
 * is only some number that is past them too.
 * @param {string} text
 * @returns {number}
 */
export const byte_size = (text) =>
  text.length > LONGEST_MEASURED ? text.length : encode(text, NOWHERE);

/**
 * Lists a string's UTF-16 code units.
 * @param {string} text
 * @returns {List<number>}
 */
export const code_units = (text) => listOf(text.length, (index) => text.charCodeAt(index));

/**
 * Tells whether a Gleam `Int` is really an integer, which JavaScript does not ensure.
 * @param {number} number
 * @returns {boolean}
 */
export const is_whole = (number) => Number.isInteger(number);

/**
 * Lists the items between a string's commas.
 * @param {string} text
 * @returns {List<string>}
 */
export function split(text) {
  const items = text.split(",").filter(Boolean);
  return listOf(items.length, (index) => items[index]);
}

/**
 * Joins strings with a separator between each two.
 * @param {List<string>} texts
 * @param {string} separator
 * @returns {string}
 */
export const join = (texts, separator) => itemsOf(texts, (text) => text).join(separator);

/**
 * Gives the characters of an ASCII string from `start` up to `end`.
 * @param {string} ascii
 * @param {number} start
 * @param {number} end
 * @returns {string}
 */
export const slice = (ascii, start, end) => ascii.slice(start, end);

/**
 * Encodes a string as UTF-8.
 * @param {string} text
 * @returns {Bytes}
 */
export function bytes_from_string(text) {
  if (!NOT_ASCII.test(text)) return text;
  const buffer = new Uint8Array(text.length * MOST_BYTES);
  const bytes = buffer.subarray(0, encode(text, buffer));
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/**
 * Treats an ASCII string as its bytes, which it already is.
 * @param {string} text
 * @returns {Bytes}
 */
export const bytes_from_ascii = (text) => text;

/**
 * Unpacks one cell of a record's key: up to six bytes, lowest first, and then a byte 1.
 * @param {number} cell
 * @returns {Bytes}
 */
export function bytes_from_cell(cell) {
  const low = cell >>> 0;
  const high = (cell / 2 ** 32) >>> 0;
  const six = String.fromCharCode(
    low & 0xff,
    (low >>> 8) & 0xff,
    (low >>> 16) & 0xff,
    low >>> 24,
    high & 0xff,
    (high >>> 8) & 0xff,
  );
  if (cell >= FULL_CHUNK) return six;
  const markerBit = high > 0 ? 63 - Math.clz32(high) : 31 - Math.clz32(low | 1);
  return six.slice(0, markerBit >> 3);
}

/**
 * Decodes the bytes of one character beyond ASCII, or gives U+FFFD if they are invalid.
 * `decodeURIComponent` is part of the language, whereas an AudioWorklet has no `TextDecoder`.
 * @param {Bytes} sequence
 * @returns {string}
 */
function decodeSequence(sequence) {
  let encoded = "";
  for (const byte of sequence) encoded += `%${byte.charCodeAt(0).toString(16)}`;
  try {
    return decodeURIComponent(encoded);
  } catch {
    return "\ufffd";
  }
}

/**
 * Decodes UTF-8.
 * @param {Bytes} bytes
 * @returns {string}
 */
export const bytes_to_string = (bytes) => bytes.replace(SEQUENCES, decodeSequence);

/**
 * Joins two strings of bytes.
 * @param {Bytes} first
 * @param {Bytes} second
 * @returns {Bytes}
 */
export const bytes_append = (first, second) => first + second;

/**
 * Escapes backslashes and line feeds, and double quotes too if `quotes` is true.
 * @param {Bytes} bytes
 * @param {boolean} quotes
 * @returns {Bytes}
 */
export function bytes_escape(bytes, quotes) {
  if (!SPECIAL.test(bytes)) return bytes;
  const escaped = bytes.replaceAll("\\", "\\\\").replaceAll("\n", "\\n");
  return quotes ? escaped.replaceAll('"', '\\"') : escaped;
}

/**
 * Makes an empty collection of groups.
 * @returns {Groups}
 */
export const groups_new = () => new Map();

/**
 * Adds an offset to the group of its tag, in place.
 * @param {Groups} groups
 * @param {number} tag
 * @param {number} offset
 * @returns {Groups}
 */
export function groups_add(groups, tag, offset) {
  const group = groups.get(tag);
  if (group === undefined) groups.set(tag, [offset]);
  else group.push(offset);
  return groups;
}

/**
 * Folds over the offsets that have this tag.
 * @template T
 * @param {Groups} groups
 * @param {number} tag
 * @param {T} initial
 * @param {(state: T, offset: number) => T} step
 * @returns {T}
 */
export function groups_fold(groups, tag, initial, step) {
  let state = initial;
  for (const offset of groups.get(tag) ?? []) state = step(state, offset);
  return state;
}

/**
 * Folds over the offsets that have this tag, in the order of their sort keys, which all differ.
 * @template T
 * @param {Groups} groups
 * @param {number} tag
 * @param {(offset: number) => Bytes} sortKey
 * @param {T} initial
 * @param {(state: T, key: Bytes, offset: number) => T} step
 * @returns {T}
 */
export function groups_fold_sorted(groups, tag, sortKey, initial, step) {
  const keyed = (groups.get(tag) ?? []).map((offset) => ({ key: sortKey(offset), offset }));
  keyed.sort((left, right) => (left.key < right.key ? -1 : 1));
  let state = initial;
  for (const { key, offset } of keyed) state = step(state, key, offset);
  return state;
}
