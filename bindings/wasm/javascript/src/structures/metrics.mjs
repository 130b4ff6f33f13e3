// The registry's table. Each lookup gives a record's offset, or the code of a refusal.

import { placeOf } from "engine";
import { List$NonEmpty$first, List$NonEmpty$rest } from "gleam";
import { hasItems, strict } from "../operations/values.mjs";
import { openPage, page, wasmOf } from "./instances.mjs";
import { make, randomSeed, sizeFor, view } from "./constructors.mjs";
import { encode } from "./utf8.mjs";

/** @import { List, Result } from "gleam" */
/** @import { AtomicArray } from "../memory/handle.mjs" */
/** @import { Check, Fail, Measure } from "./constructors.mjs" */

/** UTF-8 has no such byte. */
const END_OF_TEXT = 0xff;
/** One more than any record has. */
const TOO_MANY = 33;

/** @type {(series: number) => Measure} */
const measure = (series) => (wasm) => wasm.metrics_size_for(strict(series));

/** @type {(series: number) => Check} */
function layOver(series) {
  const seed = BigInt(randomSeed());
  return (wasm, base, size) => wasm.metrics_lay_over(base, size, strict(series), seed);
}

/** @type {(series: number, fail: Fail) => Result<number, unknown>} */
export function metrics_size_for(series, fail) {
  return sizeFor(measure(series), fail);
}

/** @type {(series: number, fail: Fail) => Result<AtomicArray, unknown>} */
export function metrics_new(series, fail) {
  return make(measure(series), layOver(series), fail);
}

/** @type {(array: AtomicArray, series: number, fail: Fail) => Result<AtomicArray, unknown>} */
export function metrics_lay_over(array, series, fail) {
  return view(array, layOver(series), fail);
}

/** @type {(array: AtomicArray, fail: Fail) => Result<AtomicArray, unknown>} */
export function metrics_open(array, fail) {
  return view(array, (wasm, base, size) => wasm.metrics_open(base, size), fail);
}

/**
 * Puts texts in this thread's page. Call it before `placeOf`, since reading a forged list
 * could move the array. What does not fit is lost, but is past the core's limit too.
 * @param {List<string>} texts
 * @returns {{ count: number, bytes: number, length: number }}
 */
function pack(texts) {
  openPage();
  const room = page.bytes;
  let count = 0;
  let end = 0;
  for (let rest = /** @type {any} */ (texts); count < TOO_MANY && hasItems(rest); count++) {
    const text = List$NonEmpty$first(rest);
    if (typeof text !== "string") throw new TypeError("atomic_array: expected a string");
    end = text.length > room.length ? end + room.length : encode(text, room, end);
    room[end++] = END_OF_TEXT;
    rest = List$NonEmpty$rest(rest);
  }
  return { count, bytes: end - count, length: page.wasm.page_pack(end) };
}

/** @type {(registry: AtomicArray, tag: number, texts: List<string>, values: number, creates: boolean) => number} */
export function metrics_record(registry, tag, texts, values, creates) {
  const { count, bytes, length } = pack(texts);
  const { arena, base, size } = placeOf(registry);
  return wasmOf(arena).metrics_record(
    base,
    size,
    strict(tag),
    count,
    bytes,
    length,
    strict(values),
    creates ? 1 : 0,
  );
}

/** @type {(registry: AtomicArray, family: number, values: List<string>, creates: boolean) => number} */
export function metrics_series(registry, family, values, creates) {
  const { count, bytes, length } = pack(values);
  const { arena, base, size } = placeOf(registry);
  return wasmOf(arena).metrics_series(
    base,
    size,
    strict(family),
    count,
    bytes,
    length,
    creates ? 1 : 0,
  );
}

/** @type {(registry: AtomicArray, family: number, series: number, values: List<string>, update: number, amount: number) => number} */
export function metrics_update(registry, family, series, values, update, amount) {
  const { count, bytes, length } = pack(values);
  const { arena, base, size } = placeOf(registry);
  return wasmOf(arena).metrics_update(
    base,
    size,
    strict(family),
    strict(series),
    count,
    bytes,
    length,
    strict(update),
    strict(amount),
  );
}
