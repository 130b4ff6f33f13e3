// What the wasm module imports.

let refused = false;

/**
 * Marks the result of the running `add_within` as its error.
 * @returns {void}
 */
export function refuse() {
  refused = true;
}

/**
 * Whether the last call was refused. Asking clears the mark.
 * @returns {boolean}
 */
export function wasRefused() {
  const answer = refused;
  refused = false;
  return answer;
}
