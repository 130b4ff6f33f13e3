// What an array looks like to Gleam's `echo`, to a console and to a test's assertions.

/** @import { ArrayLocation } from "./location.mjs" */

const CELLS_SHOWN = 10;

/**
 * A text with the size, the signedness and the first ten cells.
 * @param {ArrayLocation} location from `locate`
 * @returns {string}
 */
export function summary({ adapter, base, size, signed }) {
  /** @type {unknown[]} */
  const first = Array.from({ length: Math.min(size, CELLS_SHOWN) }, (_, index) => {
    const bits = adapter.exact_get(base, size, signed, index);
    return signed ? bits : BigInt.asUintN(64, bits);
  });
  if (size > CELLS_SHOWN) first.push(`... ${size - CELLS_SHOWN} more`);
  return `size ${size}, ${signed ? "Signed" : "Unsigned"}: [${first.join(", ")}]`;
}

/**
 * The summary, followed by a checksum of the cells that the summary leaves out.
 * @param {ArrayLocation} location from `locate`
 * @returns {string}
 */
export function digest(location) {
  const { adapter, base, size, signed } = location;
  let sum = 0n;
  for (let index = CELLS_SHOWN; index < size; index++) {
    // Each step is a one-to-one function, so a difference in a single cell always shows.
    const mixed = (sum ^ adapter.exact_get(base, size, signed, index)) * 0x9e3779b97f4a7c15n;
    sum = BigInt.asUintN(64, mixed);
    sum ^= sum >> 32n;
  }
  return size > CELLS_SHOWN ? `${summary(location)} #${sum.toString(16)}` : summary(location);
}
