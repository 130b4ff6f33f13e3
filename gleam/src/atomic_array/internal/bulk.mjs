// Operations on many cells.

import { MergeError$SignednessMismatch, MergeError$SizeMismatch } from "../../atomic_array.mjs";
import { List$NonEmpty$first, List$NonEmpty$rest, Result$Error, Result$isOk, Result$Ok$0 } from "../../gleam.mjs";
import { create, MAX_SIZE } from "./array.mjs";
import { baseOf, poolOf, signedOf, sizeOf, wasmOf } from "./handle.mjs";
import { askAbout, changeAll, collect } from "./paging.mjs";
import { SCRATCH_ITEMS } from "./pool.mjs";
import { DONE, hasItems, ListReader, prependNumbers, whole } from "./values.mjs";

/** @import { MergeError$, NewError$, Signedness$ } from "../../atomic_array.mjs" */
/** @import { List, Result } from "../../gleam.mjs" */
/** @import { AtomicArray } from "./handle.mjs" */

/**
 * @param {List<number>} values
 * @param {Signedness$} signedness
 * @returns {Result<AtomicArray, NewError$>}
 */
export function from_list(values, signedness) {
let size = 0;
for (let list = /** @type {any} */ (values); size <= MAX_SIZE && hasItems(list); list = List$NonEmpty$rest(list)) {
whole(/** @type {number} */ (List$NonEmpty$first(list)));
size++;
}
const created = create(size, signedness);
if (!Result$isOk(created)) return created;
const array = /** @type {AtomicArray} */ (Result$Ok$0(created));
poolOf(array).withScratch(({ address, numbers }) => {
const reader = new ListReader(values);
for (let start = 0; start < size; start += SCRATCH_ITEMS) {
wasmOf(array).write(baseOf(array), sizeOf(array), signedOf(array), address, reader.numbers(numbers), start);
}
});
return created;
}

/**
 * @param {AtomicArray} array
 * @param {number} start
 * @param {number} count
 * @returns {List<number>}
 */
export function window(array, start, count) {
return collect(array, start, Math.min(start + count, sizeOf(array)), wasmOf(array).read);
}

/**
 * @param {AtomicArray} array
 * @returns {List<number>}
 */
export function drain(array) {
return collect(array, 0, sizeOf(array), wasmOf(array).drain);
}

/**
 * @param {AtomicArray} array
 * @param {number} value
 * @returns {undefined}
 */
export function fill(array, value) {
wasmOf(array).fill(baseOf(array), sizeOf(array), signedOf(array), wasmOf(array).word_from_number(whole(value)));
}

/**
 * @param {AtomicArray} array
 * @returns {number}
 */
export function sum(array) {
return wasmOf(array).sum(baseOf(array), sizeOf(array), signedOf(array));
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<number>, undefined>}
 */
export function get_many(array, indexes) {
return askAbout(array, indexes, wasmOf(array).get_many, prependNumbers);
}

/**
 * @param {AtomicArray} array
 * @param {List<[number, number]>} amounts
 * @returns {Result<undefined, undefined>}
 */
export function add_many(array, amounts) {
return changeAll(array, amounts, "pairs", wasmOf(array).add_many);
}

/**
 * @param {AtomicArray} array
 * @param {AtomicArray} source
 * @param {number} operation
 * @returns {Result<undefined, MergeError$>}
 */
export function merge(array, source, operation) {
const refusal = wasmOf(array).check_merge(sizeOf(array), signedOf(array), sizeOf(source), signedOf(source));
if (refusal !== 0) return Result$Error(refusal === 1 ? MergeError$SizeMismatch() : MergeError$SignednessMismatch());
if (poolOf(array) === poolOf(source)) {
wasmOf(array).merge(baseOf(array), sizeOf(array), signedOf(array), 0, baseOf(source), sizeOf(source), operation);
} else {
mergeAcrossPools(array, source, operation);
}
return DONE;
}

/**
 * An instance sees one memory, so the source is copied over page by page.
 * @param {AtomicArray} array
 * @param {AtomicArray} source
 * @param {number} operation
 * @returns {void}
 */
function mergeAcrossPools(array, source, operation) {
poolOf(array).withScratch((here) => poolOf(source).withScratch((there) => {
for (let start = 0; start < sizeOf(source); start += SCRATCH_ITEMS) {
const count = Math.min(sizeOf(source) - start, SCRATCH_ITEMS);
const bytes = new Uint8Array(here.numbers.buffer, here.address, count * 8);
wasmOf(source).export_bytes(baseOf(source), sizeOf(source), signedOf(source), there.address, start, bytes, 0);
wasmOf(array).merge(baseOf(array), sizeOf(array), signedOf(array), start, here.address, count, operation);
}
}));
}
