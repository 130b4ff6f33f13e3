// What the Gleam code of the registry needs of strings and lists.

import { itemsOf, listOf } from "./lists.mjs";
import { encode } from "./utf8.mjs";

/** @import { List } from "gleam" */

/** The least cell of a key that does not end its text. */
const FULL_PIECE = 2 ** 48;

/** @type {<T>(items: T[]) => List<T>} */
const toList = (items) => listOf(items.length, (index) => items[index]);
/** @type {<T>(list: List<T>) => T[]} */
const toArray = (list) => itemsOf(list, (item) => item);

/**
 * The bytes that a text takes, or any larger number if that is past every limit.
 * @param {string} text
 * @returns {number}
 */
export const byte_size = (text) =>
  text.length > 2 ** 16 ? text.length : encode(text, new Uint8Array(0));

/** @type {(text: string) => List<number>} */
export const codes = (text) => listOf(text.length, (index) => text.charCodeAt(index));

/** @type {(number: number) => boolean} */
export const is_whole = (number) => Number.isInteger(number);

/** @type {(bytes: number[]) => string} */
const decode = (bytes) =>
  bytes.every((byte) => byte < 0x80)
    ? String.fromCharCode(...bytes)
    : new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(bytes));

/**
 * The texts in a key's cells.
 * @param {List<number>} cells
 * @returns {List<string>}
 */
export function unpack(cells) {
  const texts = [];
  let bytes = [];
  for (const cell of toArray(cells)) {
    for (let rest = cell, count = 0; rest >= 256 && count < 6; count++) {
      const higher = Math.floor(rest / 256);
      bytes.push(rest - higher * 256);
      rest = higher;
    }
    if (cell < FULL_PIECE) {
      texts.push(decode(bytes));
      bytes = [];
    }
  }
  return toList(texts);
}

/** @type {(text: string, pattern: string, replacement: string) => string} */
export const replace = (text, pattern, replacement) => text.replaceAll(pattern, replacement);

/** @type {(text: string) => List<string>} */
export const split = (text) => toList(text.split(",").filter(Boolean));

/** @type {(texts: List<string>, separator: string) => string} */
export const join = (texts, separator) => toArray(texts).join(separator);

/** @type {(text: string, start: number, end: number) => string} */
export const slice = (text, start, end) => text.slice(start, end);

/**
 * A string that compares as the text's UTF-8 does: surrogates come after the units above them.
 * @param {string} text
 * @returns {string}
 */
const inByteOrder = (text) =>
  text.replace(/[\ud800-\uffff]/g, (unit) => {
    const code = unit.charCodeAt(0);
    return String.fromCharCode(code < 0xe000 ? code + 0x2000 : code - 0x800);
  });

/**
 * @template T
 * @param {List<[string, T]>} pairs
 * @returns {List<[string, T]>}
 */
export function sort(pairs) {
  const keyed = itemsOf(pairs, (pair) => ({ key: inByteOrder(pair[0]), pair }));
  keyed.sort((left, right) => (left.key < right.key ? -1 : Number(left.key > right.key)));
  return toList(keyed.map(({ pair }) => pair));
}

/**
 * @template T
 * @param {List<[number, T]>} pairs
 * @returns {(key: number) => List<T>}
 */
export function group(pairs) {
  const groups = new Map();
  for (const [key, value] of toArray(pairs)) {
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(value);
  }
  return (key) => toList(groups.get(key) ?? []);
}
