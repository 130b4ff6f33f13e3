// Operations on many cells.

import {
  List$NonEmpty$first,
  List$NonEmpty$rest,
  Result$Error,
  Result$isOk,
  Result$Ok$0,
} from "gleam";
import { SCRATCH_ITEMS } from "../memory/arena.mjs";
import { placeOf, placesOf } from "../memory/handle.mjs";
import { create } from "./array.mjs";
import { askAbout, changeAll, collect } from "./paging.mjs";
import { DONE, hasItems, ListReader, MAX_SIZE, prependNumbers, whole } from "./values.mjs";

/** @import { List, Result } from "gleam" */
/** @import { NewErrors } from "./array.mjs" */
/** @import { Place } from "../memory/place.mjs" */
/** @import { AtomicArray } from "../memory/handle.mjs" */

/**
 * @param {List<number>} values
 * @param {number} flag
 * @param {NewErrors} errors
 * @returns {Result<AtomicArray, unknown>}
 */
export function from_list(values, flag, errors) {
  let length = 0;
  for (
    let list = /** @type {any} */ (values);
    length <= MAX_SIZE && hasItems(list);
    list = List$NonEmpty$rest(list)
  ) {
    whole(/** @type {number} */ (List$NonEmpty$first(list)));
    length++;
  }
  const created = create(length, flag, errors);
  if (!Result$isOk(created)) return created;
  const array = /** @type {AtomicArray} */ (Result$Ok$0(created));
  const { wasm, base, size, signed, arena } = placeOf(array);
  arena.withScratch(({ address, numbers }) => {
    const reader = new ListReader(values);
    for (let start = 0; start < size; start += SCRATCH_ITEMS) {
      wasm.write(base, size, signed, address, reader.numbers(numbers), start);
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
  const { wasm, size } = placeOf(array);
  return collect(array, start, Math.min(start + count, size), wasm.read);
}

/**
 * @param {AtomicArray} array
 * @returns {List<number>}
 */
export function drain(array) {
  const { wasm, size } = placeOf(array);
  return collect(array, 0, size, wasm.drain);
}

/**
 * @param {AtomicArray} array
 * @param {number} value
 * @returns {undefined}
 */
export function fill(array, value) {
  const { wasm, base, size, signed } = placeOf(array);
  wasm.fill(base, size, signed, wasm.word_from_number(whole(value)));
}

/**
 * @param {AtomicArray} array
 * @returns {number}
 */
export function sum(array) {
  const { wasm, base, size, signed } = placeOf(array);
  return wasm.sum(base, size, signed);
}

/**
 * @param {AtomicArray} array
 * @param {List<number>} indexes
 * @returns {Result<List<number>, undefined>}
 */
export function get_many(array, indexes) {
  const { wasm } = placeOf(array);
  return askAbout(array, indexes, wasm.get_many, prependNumbers);
}

/**
 * @param {AtomicArray} array
 * @param {List<[number, number]>} amounts
 * @returns {Result<undefined, undefined>}
 */
export function add_many(array, amounts) {
  const { wasm } = placeOf(array);
  return changeAll(array, amounts, "pairs", wasm.add_many);
}

/**
 * @param {AtomicArray} array
 * @param {AtomicArray} source
 * @param {number} operation
 * @param {unknown} sizeMismatch
 * @param {unknown} signednessMismatch
 * @returns {Result<undefined, unknown>}
 */
export function merge(array, source, operation, sizeMismatch, signednessMismatch) {
  const [to, from] = placesOf(array, source);
  const { wasm, base, size, signed, arena } = to;
  const refusal = wasm.check_merge(size, signed, from.size, from.signed);
  if (refusal !== 0) return Result$Error(refusal === 1 ? sizeMismatch : signednessMismatch);
  if (arena === from.arena) {
    wasm.merge(base, size, signed, 0, from.base, from.size, operation);
  } else {
    mergeAcrossArenas(to, from, operation);
  }
  return DONE;
}

/**
 * An instance sees one memory, so the source is copied over page by page.
 * @param {Place} to
 * @param {Place} from
 * @param {number} operation
 * @returns {void}
 */
function mergeAcrossArenas(to, from, operation) {
  const { wasm, base, size, signed, arena } = to;
  arena.withScratch((here) =>
    from.arena.withScratch((there) => {
      for (let start = 0; start < from.size; start += SCRATCH_ITEMS) {
        const count = Math.min(from.size - start, SCRATCH_ITEMS);
        const bytes = here.bytes.subarray(0, count * 8);
        from.wasm.export_bytes(from.base, from.size, from.signed, there.address, start, bytes, 0);
        wasm.merge(base, size, signed, start, here.address, count, operation);
      }
    }),
  );
}
