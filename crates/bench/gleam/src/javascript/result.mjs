// Unwrapping the results of the calls that set a benchmark up.

import { Result$Error$0, Result$isOk, Result$Ok$0 } from "../gleam.mjs";

/**
 * Gives the value in a Gleam result, or throws its error.
 * @param {any} result
 * @returns {any}
 */
export function unwrap(result) {
  if (Result$isOk(result)) return Result$Ok$0(result);
  throw new Error("the benchmark could not start", { cause: Result$Error$0(result) });
}
