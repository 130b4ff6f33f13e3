// The function that the arrays' wasm module imports.
//
// `add_within` returns a number whether or not it added: the new value, or the current one. It
// calls `refuse` to say which of the two the number is.

let refused = false;

/**
 * Records that the running `add_within` added nothing, because the sum was out of range.
 * @returns {void}
 */
export function refuse() {
  refused = true;
}

/**
 * Whether the last `add_within` added nothing. Asking clears the record.
 * @returns {boolean}
 */
export function wasRefused() {
  const answer = refused;
  refused = false;
  return answer;
}
