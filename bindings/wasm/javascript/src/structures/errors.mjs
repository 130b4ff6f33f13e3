// Turns the structures' numeric errors into Gleam's.
//
// An adapter's function returns one number, so it reports an error as the negative number
// -1 - (code + 16 × detail). The code says which error it is, and the detail is that error's
// field. For example, -1 - (7 + 16 × 4) = -72 is `Mismatch(Digits)`. The other side of this
// encoding is `size_or_error` in the wasm adapter.

import * as structure from "atomic_array/structure";
import { Result$Error } from "gleam";

/** @import { Kind$, Parameter$, RateError$, StructureError$ } from "atomic_array/structure" */
/** @import { Result } from "gleam" */

const CODE_COUNT = 16;

/**
 * Splits a negative number into its code and its detail.
 * @param {number} number
 * @returns {[number, number]}
 */
function codeAndDetail(number) {
  const packed = -1 - number;
  return [packed % CODE_COUNT, Math.floor(packed / CODE_COUNT)];
}

/**
 * The variant for a `Parameter`'s number in the core.
 * @param {number} number
 * @returns {Parameter$}
 */
function parameterOf(number) {
  const constructors = [
    structure.Parameter$Keys,
    structure.Parameter$Limit,
    structure.Parameter$Period,
    structure.Parameter$Burst,
    structure.Parameter$Digits,
    structure.Parameter$Capacity,
    structure.Parameter$ErrorRate,
  ];
  return (constructors[number] ?? structure.Parameter$Length)();
}

/**
 * The variant for a `Kind`'s number in the core.
 * @param {number} number
 * @returns {Kind$}
 */
function kindOf(number) {
  if (number === 1) return structure.Kind$Limiter();
  return number === 2 ? structure.Kind$Histogram() : structure.Kind$Bloom();
}

/**
 * The `StructureError` that a negative number stands for.
 * @param {number} number
 * @param {number} size the size of the array, which `WrongSize` reports
 * @returns {StructureError$}
 */
export function structureError(number, size) {
  const [code, detail] = codeAndDetail(number);
  switch (code) {
    case 0:
      return structure.StructureError$InvalidParameter(parameterOf(detail));
    case 1:
      return structure.StructureError$TooLarge();
    case 2:
      return structure.StructureError$OutOfMemory();
    case 3:
      return structure.StructureError$WrongSize(detail, size);
    case 4:
      return structure.StructureError$NotLaidOut();
    case 5:
      return structure.StructureError$Occupied();
    case 6:
      return structure.StructureError$WrongKind(kindOf(detail));
    case 7:
      return structure.StructureError$Mismatch(parameterOf(detail));
    case 8:
      return structure.StructureError$NewerVersion();
    default:
      return structure.StructureError$Damaged();
  }
}

/**
 * The `RateError` that a negative number stands for.
 * @param {number} number
 * @returns {RateError$}
 */
export function rateError(number) {
  const [code, detail] = codeAndDetail(number);
  if (code === 0) return structure.RateError$InvalidRate(parameterOf(detail));
  return code === 1 ? structure.RateError$TooFast() : structure.RateError$TooLong();
}

/**
 * The `Error` result for a negative number that stands for a `StructureError`.
 * @param {number} number
 * @param {number} size the size of the array, which `WrongSize` reports
 * @returns {Result<any, StructureError$>}
 */
export const structureFailure = (number, size = 0) => Result$Error(structureError(number, size));

/**
 * The `Error` result for a negative number that stands for a `RateError`.
 * @param {number} number
 * @returns {Result<any, RateError$>}
 */
export const rateFailure = (number) => Result$Error(rateError(number));
