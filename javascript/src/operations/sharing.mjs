// Arrays as messages between threads.

import { Result$Error, Result$Ok } from "gleam";
import { AtomicArray, placeOf } from "../memory/handle.mjs";
import { Pool } from "../memory/pool.mjs";

/** @import { Result } from "gleam" */

/**
 * @typedef {object} Shared
 * @property {WebAssembly.Memory} memory
 * @property {number} entry
 * @property {number} token
 */

const ISOLATION =
  "sharing an array needs cross-origin isolation: serve the page with " +
  "Cross-Origin-Opener-Policy: same-origin and " +
  "Cross-Origin-Embedder-Policy: require-corp";

/**
 * Every message brings a new object for the same memory. This finds the
 * instance that the thread already has for it.
 * @type {Map<string, WeakRef<Pool>>}
 */
const known = new Map();
/** @type {WeakSet<Pool>} */
const remembered = new WeakSet();
/** @type {FinalizationRegistry<string>} */
const forgetting = new FinalizationRegistry((identity) => {
  if (known.get(identity)?.deref() === undefined) known.delete(identity);
});

/**
 * Pools are remembered only once shared, because a new `WeakRef` keeps its
 * target alive until the running synchronous code ends.
 * @param {Pool} pool
 * @returns {void}
 */
function remember(pool) {
  if (remembered.has(pool)) return;
  const identity = pool.identity();
  remembered.add(pool);
  known.set(identity, new WeakRef(pool));
  forgetting.register(pool, identity);
}

/**
 * @param {AtomicArray} array
 * @param {(detail: any) => unknown} notIsolated
 * @returns {Result<Shared, unknown>}
 */
export function share(array, notIsolated) {
  const place = placeOf(array);
  const { pool, entry } = place;
  if (typeof SharedArrayBuffer === "undefined") return Result$Error(notIsolated(ISOLATION));
  remember(pool);
  return Result$Ok({ memory: pool.memory, entry, token: pool.token(place) });
}

/**
 * May throw on a value that is not a message.
 * @param {Shared} message
 * @returns {AtomicArray | undefined}
 */
function open({ memory, entry, token }) {
  const identity = memory instanceof WebAssembly.Memory ? Pool.identify(memory) : undefined;
  if (identity === undefined) return undefined;
  const pool = known.get(identity)?.deref() ?? new Pool(memory);
  const place = pool.find(entry);
  if (place === undefined || pool.token(place) !== token) return undefined;
  remember(pool);
  return new AtomicArray(place);
}

/**
 * @param {Shared} message
 * @param {unknown} invalid
 * @returns {Result<AtomicArray, unknown>}
 */
export function attach(message, invalid) {
  let array;
  try {
    array = open(message);
  } catch {
    array = undefined;
  }
  return array ? Result$Ok(array) : Result$Error(invalid);
}
