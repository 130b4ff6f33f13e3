// The limiter and the keys that js_files.mjs and js_files_cluster.mjs both use.

import * as limiter from "../../atomic_array/atomic_array/limiter.mjs";
import { unwrap } from "./result.mjs";

export const CLIENTS = 10_000;
export const HOUR = 3_600_000;
/** Each key's tokens for an hour. There are so many that every take is granted. */
export const POINTS = 1_000_000;

/**
 * The keys are parsed from text, so that they are flat strings, as a request's are.
 * @type {string[]}
 */
export const KEYS = Array.from({ length: CLIENTS }, (_, number) =>
  JSON.parse(`"user:${100_000 + number}"`),
);

/**
 * Opens a limiter in a file.
 * @param {string} path
 * @returns {any}
 */
export function openLimiter(path) {
  const prefer = limiter.Prefer$StoredRate();
  return unwrap(limiter.open_file(path, 2 * CLIENTS, POINTS, HOUR, POINTS, prefer));
}

/**
 * Takes `count` tokens, one from each key in turn.
 * @param {any} limits
 * @param {number} count
 * @returns {number} 0, or -1 if a take was denied
 */
export function takeInTurn(limits, count) {
  for (; count > 0; count--)
    if (!limiter.Decision$isAllowed(limiter.take(limits, KEYS[count % CLIENTS], 1))) return -1;
  return 0;
}
