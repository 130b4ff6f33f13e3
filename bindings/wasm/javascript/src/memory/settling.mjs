// Choosing the pool in which an array stays for good.

import { PAGE_BYTES } from "./arena.mjs";
import { evict, LARGEST_CACHED } from "./cache.mjs";
import { Pool, pagesFor } from "./pool.mjs";

/** @import { Place } from "./place.mjs" */

/** 32 MiB. */
const MOST_PAGES = 512;

// Receiving a memory costs by its size, and a kept array holds its whole pool, so
// pools are as small as the host allows. Node and Deno allow thousands of memories.
// A browser allows as few as 63, and Bun collects its whole heap for each new one.
const { versions } = /** @type {any} */ (globalThis).process ?? {};
const HAS_MANY_MEMORIES = Boolean(versions?.node && !versions.electron && !versions.bun);
const ARRAYS_TO_A_POOL = 120;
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
  if (size > LARGEST_CACHED) return Pool.create(pagesFor(size));
  let kind = size <= SMALL_CELLS ? 0 : 1;
  let pages = MOST_PAGES;
  if (HAS_MANY_MEMORIES) {
    const wanted = Math.min((size * 8 * ARRAYS_TO_A_POOL) / PAGE_BYTES, MOST_PAGES);
    for (kind = 0, pages = 1; pages < wanted; kind++) pages *= 4;
  }
  if (!open[kind]?.fits(size)) open[kind] = Pool.create(Math.min(pages, MOST_PAGES));
  return open[kind];
}

/**
 * Moves an array to a pool, unless it is in one. Throws `NoMemory` if there is none.
 * @param {Place} place
 * @returns {Pool}
 */
export function settle(place) {
  if (place.arena instanceof Pool) return place.arena;
  const pool = poolFor(place.size);
  evict(place);
  pool.carve(place);
  return pool;
}
