// Everything that the Gleam modules of the three structures call. A structure's
// value is its array.

export * from "./structures/bloom.mjs";
export * from "./structures/histogram.mjs";
export * from "./structures/limiter.mjs";
export { array, decimal } from "./structures/making.mjs";
