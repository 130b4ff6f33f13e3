// Pinning moves an array to a pool, where its address never changes. This module chooses the pool.

import { PAGE_BYTES } from "./arena.mjs";
import { evict, MAX_CACHED_SIZE } from "./cache.mjs";
import { Pool, pagesFor } from "./pool.mjs";

/** @import { ArrayLocation } from "./location.mjs" */

/** The size of the largest pool that holds several arrays: 32 MiB. */
const MAX_POOL_PAGES = 512;

// Pools are as small as the host allows, because one live array keeps its whole pool alive, and
// because the time to receive a memory in a message grows with its size. Node and Deno allow
// thousands of memories, so there a pool is sized for its arrays. A browser allows as few as 63,
// and Bun collects its whole heap for each new memory, so there every pool has the largest size.
const { versions } = /** @type {any} */ (globalThis).process ?? {};
const HAS_MANY_MEMORIES = Boolean(versions?.node && !versions.electron && !versions.bun);
/** Where pools are sized for their arrays, each has room for at least this many. */
const ARRAYS_PER_POOL = 120;
/** Where all pools have one size, arrays of up to this many cells are kept apart from the rest. */
const SMALL_CELLS = 512;

/** @type {Pool[]} for each size class, the pool that is being filled */
const filling = [];

/**
 * A pool with room for an array of `size` cells. Each size class has its own pools, so that a long-
 * lived counter does not keep megabytes of dropped tables alive.
 * @param {number} size
 * @returns {Pool}
 */
export function poolFor(size) {
  if (size > MAX_CACHED_SIZE) return Pool.create(pagesFor(size));
  let sizeClass = size <= SMALL_CELLS ? 0 : 1;
  let pages = MAX_POOL_PAGES;
  if (HAS_MANY_MEMORIES) {
    const wanted = Math.min((size * 8 * ARRAYS_PER_POOL) / PAGE_BYTES, MAX_POOL_PAGES);
    for (sizeClass = 0, pages = 1; pages < wanted; sizeClass++) pages *= 4;
  }
  if (!filling[sizeClass]?.fits(size))
    filling[sizeClass] = Pool.create(Math.min(pages, MAX_POOL_PAGES));
  return filling[sizeClass];
}

/**
 * Moves an array from the cache to a pool, unless it is in one already, and gives the pool. Throws
 * `NoMemory` if a new pool is needed and the host refuses it.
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
