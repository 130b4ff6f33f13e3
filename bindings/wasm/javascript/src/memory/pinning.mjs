// Choosing the pool in which an array stays for good.

import { PAGE_BYTES } from "./arena.mjs";
import { evict, MAX_CACHED_SIZE } from "./cache.mjs";
import { Pool, pagesFor } from "./pool.mjs";

/** @import { ArrayLocation } from "./location.mjs" */

/** 32 MiB. */
const MAX_POOL_PAGES = 512;

// Receiving a memory costs by its size, and a kept array holds its whole pool, so
// pools are as small as the host allows. Node and Deno allow thousands of memories.
// A browser allows as few as 63, and Bun collects its whole heap for each new one.
const { versions } = /** @type {any} */ (globalThis).process ?? {};
const HAS_MANY_MEMORIES = Boolean(versions?.node && !versions.electron && !versions.bun);
const ARRAYS_PER_POOL = 120;
const SMALL_CELLS = 512;

/** @type {Pool[]} the pool being filled, for each class of sizes */
const open = [];

/**
 * Arrays of unlike size get separate pools, so that a counter that is kept does
 * not hold on to megabytes of dropped tables.
 * @param {number} size
 * @returns {Pool}
 */
export function poolFor(size) {
  if (size > MAX_CACHED_SIZE) return Pool.create(pagesFor(size));
  let kind = size <= SMALL_CELLS ? 0 : 1;
  let pages = MAX_POOL_PAGES;
  if (HAS_MANY_MEMORIES) {
    const wanted = Math.min((size * 8 * ARRAYS_PER_POOL) / PAGE_BYTES, MAX_POOL_PAGES);
    for (kind = 0, pages = 1; pages < wanted; kind++) pages *= 4;
  }
  if (!open[kind]?.fits(size)) open[kind] = Pool.create(Math.min(pages, MAX_POOL_PAGES));
  return open[kind];
}

/**
 * Moves an array to a pool, unless it is in one. Throws `NoMemory` if there is none.
 * @param {ArrayLocation} location
 * @returns {Pool}
 */
export function pin(location) {
  if (location.arena instanceof Pool) return location.arena;
  const pool = poolFor(location.size);
  evict(location);
  pool.allocate(location);
  return pool;
}
