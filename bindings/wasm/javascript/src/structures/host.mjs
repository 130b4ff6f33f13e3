// What the structures' wasm module imports.

import { strict } from "../operations/values.mjs";

/**
 * In microseconds. It moves by whole milliseconds, but `performance.now` stops
 * while the machine sleeps, and an AudioWorklet has none.
 * @returns {number}
 */
export const wall_clock = () => strict(Date.now()) * 1000;

/** @returns {never} */
function missing() {
  throw new TypeError("atomic_array: this thread has no page yet");
}

// The instance over the page is made first, and calls none of these three.
/** @type {(length: number, seed: bigint) => bigint} */
export let hash_key = missing;
/** @type {(index: number) => bigint} */
export let get_cell = missing;
/** @type {(index: number, bits: bigint) => void} */
export let put_cell = missing;

/**
 * Lets the instances that are made from now on call the one over the page directly.
 * @param {{ page_hash: typeof hash_key, page_get: typeof get_cell, page_put: typeof put_cell }} own
 * @returns {void}
 */
export function connect(own) {
  hash_key = own.page_hash;
  get_cell = own.page_get;
  put_cell = own.page_put;
}

/** @type {Iterator<number>} */
let supplied = [].values();
/** @type {number[]} */
let answers = [];

/**
 * Sets what the next call's `next` gives. It must run none of the user's code,
 * which could move the array.
 * @param {Iterator<number>} numbers
 * @returns {void}
 */
export function supply(numbers) {
  supplied = numbers;
}

/** @returns {number} */
export function next() {
  return supplied.next().value;
}

/**
 * @param {number} number
 * @returns {void}
 */
export function answer(number) {
  answers.push(number);
}

/**
 * What the last call answered. Asking forgets it.
 * @returns {number[]}
 */
export function takeAnswers() {
  const given = answers;
  answers = [];
  return given;
}
