// The pools that this thread has sent or received.
//
// Every message brings a new `WebAssembly.Memory` object, even for a memory that the thread already
// has. Each pool therefore carries a random identity in its header, by which this module finds the
// wasm instance that the thread already has for it. That saves making an instance for each message.

import { Pool } from "./pool.mjs";

// The most recent pools are held by ordinary references, up to these limits. Weak references
// would be worse: a new `WeakRef` holds its target until the running synchronous code ends, and a
// loop that sends or receives arrays may never end.
const MAX_KEPT_POOLS = 64;
const MAX_KEPT_BYTES = 2 ** 26;
/** @type {Map<number, Pool>} by identity, oldest first */
const kept = new Map();
let keptBytes = 0;

/** @type {Map<number, WeakRef<Pool>>} by identity, the pools that are too large to keep */
const watched = new Map();

/** @type {number | undefined} a thread's identities count up from a random start */
let lastIdentity;

/**
 * A random whole number below 2^52.
 * @returns {number}
 */
function newIdentity() {
  // `Math.random` is the last resort: under a fixed seed it gives every thread the same numbers.
  const [high, low] =
    globalThis.crypto?.getRandomValues(new Uint32Array(2)) ??
    [Math.random(), Math.random()].map((fraction) => (fraction * 2 ** 32) ^ Date.now());
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/**
 * Adds a pool to those that this thread knows, and forgets the oldest if there are too many.
 * @param {Pool} pool
 * @returns {void}
 */
function remember(pool) {
  if (pool.bytes > MAX_KEPT_BYTES / 2) {
    for (const [identity, other] of watched) if (!other.deref()) watched.delete(identity);
    if (globalThis.WeakRef) watched.set(pool.identity, new WeakRef(pool));
    return;
  }
  kept.set(pool.identity, pool);
  keptBytes += pool.bytes;
  for (const [identity, oldest] of kept) {
    if (kept.size <= MAX_KEPT_POOLS && keptBytes <= MAX_KEPT_BYTES) break;
    kept.delete(identity);
    keptBytes -= oldest.bytes;
  }
}

/**
 * Gives a pool its identity before it is first sent. A pool that has none was made by this thread,
 * so no other thread can race with this.
 * @param {Pool} pool
 * @returns {void}
 */
export function publish(pool) {
  if (pool.identity !== 0) return;
  lastIdentity = (lastIdentity ?? newIdentity()) + 1;
  pool.setIdentity(lastIdentity);
  remember(pool);
}

/**
 * The pool in a memory that has arrived in a message, or nothing if the memory is not a pool.
 * @param {WebAssembly.Memory} memory
 * @returns {Pool | undefined}
 */
export function receive(memory) {
  const identity = Pool.identify(memory);
  if (identity === 0) return undefined;
  let pool = kept.get(identity) ?? watched.get(identity)?.deref();
  if (pool === undefined) {
    pool = new Pool(memory);
    remember(pool);
  }
  return pool;
}
