// Everything that the Gleam modules of the three structures call. Each is
// passed as its array.

export * from "./structures/bloom.mjs";
export * from "./structures/histogram.mjs";
export * from "./structures/limiter.mjs";
export { array, decimal, identity } from "./structures/making.mjs";
