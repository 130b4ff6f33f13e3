// The entry point of the bundle behind the limiter, the histogram, the Bloom filter and metrics.
// A structure is only its cells, so these functions take and give it as an `AtomicArray`.

export * from "./structures/bloom.mjs";
export { array, decimal, identity } from "./structures/constructors.mjs";
export * from "./structures/histogram.mjs";
export * from "./structures/limiter.mjs";
export * from "./structures/metrics.mjs";
export * from "./structures/opening.mjs";
export * from "./structures/text.mjs";
