// The functions that the structures' wasm module imports.
//
// A wasm function takes and returns a fixed count of numbers. One that needs more arguments calls
// `next` for each, and one that has more results calls `answer` with each.

import { strict } from "../operations/values.mjs";

/**
 * The time in microseconds since 1970. It moves by whole milliseconds. `performance.now` is finer,
 * but it stops while the machine sleeps, and an AudioWorklet does not have it.
 * @returns {number}
 */
export const wall_clock = () => strict(Date.now()) * 1000;

/**
 * Stands in for the key page's functions until the thread has a page.
 * @returns {never}
 */
function missing() {
  throw new TypeError("atomic_array: this thread has no key page yet");
}

// The key page's functions, through which an instance over another memory reaches the page. The
// instance over the page itself is made before `connect` sets them, and calls none of them.
/** @type {(length: number, seed: bigint) => bigint} */
export let hash_key = missing;
/** @type {(index: number) => bigint} */
export let get_cell = missing;
/** @type {(index: number, bits: bigint) => void} */
export let put_cell = missing;

/**
 * Sets the key page's functions. Instances that are made after this import them directly, so their
 * calls to the page go from wasm to wasm.
 * @param {Record<"page_hash" | "page_get" | "page_put", any>} adapter the instance over the page
 * @returns {void}
 */
export function connect(adapter) {
  hash_key = adapter.page_hash;
  get_cell = adapter.page_get;
  put_cell = adapter.page_put;
}

/** @type {Iterator<number>} */
let supplied = [].values();
/** @type {number[]} */
let answers = [];

/**
 * Sets the numbers that `next` gives during the coming call. The iterator must run none of the
 * user's code, which could move the array in the middle of that call.
 * @param {Iterator<number>} numbers
 * @returns {void}
 */
export function supply(numbers) {
  supplied = numbers;
}

/**
 * The next of the running call's extra arguments.
 * @returns {number}
 */
export function next() {
  return supplied.next().value;
}

/**
 * Adds a number to the running call's results.
 * @param {number} number
 * @returns {void}
 */
export function answer(number) {
  answers.push(number);
}

/**
 * Gives the results of the last call, and forgets them.
 * @returns {number[]}
 */
export function takeAnswers() {
  const given = answers;
  answers = [];
  return given;
}
