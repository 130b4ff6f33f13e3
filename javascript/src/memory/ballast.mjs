// What makes V8 collect dropped wasm memories inside a synchronous loop.
//
// Not every version counts shared memory, but each starts a collection for an
// ordinary buffer, which is never touched and so takes only address space. The
// collection then advances only as small objects are allocated, and a loop over
// arrays makes few of those.

/** Small memories add up to this before one of them carries ballast for all. */
const LEAST_BYTES = 2 ** 23;
const MOST_BYTES = 2 ** 27;

let unweighed = 0;

/**
 * Counts a memory that this thread has come by or dropped. The result goes on
 * counting for as long as it is kept.
 * @param {number} bytes the memory's size
 * @returns {unknown}
 */
export function ballast(bytes) {
  unweighed += bytes;
  if (unweighed < LEAST_BYTES) return undefined;
  const weight = Math.min(2 * unweighed, MOST_BYTES);
  unweighed = 0;
  try {
    return [new ArrayBuffer(weight), Array.from({ length: 32 }, () => new Array(2048))];
  } catch {
    // An allocation that fails has been through a collection.
    return undefined;
  }
}
