// Every message brings a new object for the same memory. This finds the instance
// that the thread already has for it, which saves making another.

import { Pool } from "./pool.mjs";

// The latest pools are simply kept. A new `WeakRef` would hold its target until
// the running synchronous code ends, and a loop that sends or receives may never end.
const MAX_KEPT_POOLS = 64;
const MAX_KEPT_BYTES = 2 ** 26;
/** @type {Map<number, Pool>} by identity, oldest first */
const kept = new Map();
let keptBytes = 0;

/** @type {Map<number, WeakRef<Pool>>} those that are too large to keep */
const watched = new Map();

/** @type {number | undefined} */
let lastIdentity;

/** @returns {number} */
function newIdentity() {
  // `Math.random` only where there is no other: a seed makes it the same in every thread.
  const [high, low] =
    globalThis.crypto?.getRandomValues(new Uint32Array(2)) ??
    [Math.random(), Math.random()].map((fraction) => (fraction * 2 ** 32) ^ Date.now());
  return (high >>> 12) * 2 ** 32 + (low >>> 0);
}

/**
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
 * Readies a pool for other threads. Only the thread that made it can have one
 * that has no identity.
 * @param {Pool} pool
 * @returns {void}
 */
export function publish(pool) {
  if (pool.identity !== 0) return;
  lastIdentity = (lastIdentity ?? newIdentity()) + 1;
  pool.name(lastIdentity);
  remember(pool);
}

/**
 * The pool over a memory that has arrived, if it is a pool's.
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
