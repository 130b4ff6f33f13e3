// Hurrying the garbage collector, which knows too little about the memory of arrays.
// Left alone, it lets hundreds of MiB of dropped ones pile up in a synchronous loop.

const MIB = 2 ** 20;
const { Bun } = /** @type {any} */ (globalThis);

let uncounted = 0;
let patience = 16 * MIB;
/** @type {unknown[]} */
const ballast = [];

/**
 * No version of V8 collects on request, and some do not count shared memory. Each
 * starts a collection for an ordinary buffer, which is never touched and so takes
 * only address space. The collection then advances as small objects are allocated,
 * of which a loop over arrays makes few, and ends at a later buffer.
 * @returns {void}
 */
function loadBallast() {
  try {
    for (let round = 0; round < 3; round++) {
      ballast[0] = new ArrayBuffer(128 * MIB);
      ballast[1] = Array.from({ length: 32 }, () => new Array(2048));
    }
  } catch {
    // An allocation that fails has been through a collection.
  }
}

/**
 * Counts memory that only the collector can free.
 * @param {number} bytes
 * @returns {void}
 */
export function countForCollector(bytes) {
  uncounted += bytes;
  if (uncounted < patience) return;
  uncounted = 0;
  if (Bun) {
    // It takes time in proportion to the heap, whose size it gives.
    patience = Math.max(16 * MIB, Bun.gc(true) / 24);
  } else {
    loadBallast();
  }
}
