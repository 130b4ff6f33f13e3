// Arrays as messages between threads.

import { Result$Error, Result$Ok } from "gleam";
import { ShareError$InvalidMessage, ShareError$NotIsolated } from "gleam/worker";
import { AtomicArray, placeOf } from "./handle.mjs";
import { Pool } from "./pool.mjs";

/** @import { Result } from "gleam" */
/** @import { ShareError$ } from "gleam/worker" */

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
 * @returns {Result<Shared, ShareError$>}
 */
export function share(array) {
  const place = placeOf(array);
  const { pool, entry } = place;
  if (typeof SharedArrayBuffer === "undefined")
    return Result$Error(ShareError$NotIsolated(ISOLATION));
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
 * @returns {Result<AtomicArray, ShareError$>}
 */
export function attach(message) {
  let array;
  try {
    array = open(message);
  } catch {
    array = undefined;
  }
  return array ? Result$Ok(array) : Result$Error(ShareError$InvalidMessage());
}
