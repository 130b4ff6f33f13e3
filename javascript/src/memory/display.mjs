// What an array looks like to a console, a debugger and a test's assertions.

/** @import { Place } from "./place.mjs" */

const SHOWN = 10;
/** A symbol, which deep comparisons follow and printers do not. */
const EVERY_CELL = Symbol("every cell");

/**
 * @param {Place} place
 * @returns {{ size: number, signedness: string, first: string }}
 */
function facts({ wasm, base, size, signed }) {
  const first = Array.from({ length: Math.min(size, SHOWN) }, (_, index) => {
    const bits = wasm.exact_get(base, size, signed, index);
    return signed ? bits : BigInt.asUintN(64, bits);
  });
  return { size, signedness: signed ? "Signed" : "Unsigned", first: first.join(", ") };
}

/**
 * @param {Place} place
 * @returns {string}
 */
export function summary(place) {
  const { size, signedness, first } = facts(place);
  const more = size > SHOWN ? `, ... ${size - SHOWN} more` : "";
  return `AtomicArray(size: ${size}, ${signedness}) [${first}${more}]`;
}

/**
 * A value that is deeply equal to another array's if they hold the same.
 * @param {() => Place} locate
 * @returns {object}
 */
export function contents(locate) {
  return {
    ...facts(locate()),
    get [EVERY_CELL]() {
      const { wasm, base, size, signed } = locate();
      return new BigInt64Array(size).map((_, index) => wasm.exact_get(base, size, signed, index));
    },
  };
}
