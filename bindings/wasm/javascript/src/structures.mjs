// Everything that the Gleam modules of the structures call. Each is
// passed as its array.

export * from "./structures/bloom.mjs";
export { array, decimal, identity } from "./structures/constructors.mjs";
export * from "./structures/histogram.mjs";
export * from "./structures/limiter.mjs";
export * from "./structures/metrics.mjs";
export * from "./structures/opening.mjs";
export * from "./structures/text.mjs";
