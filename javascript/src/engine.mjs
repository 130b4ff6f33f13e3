// Everything that the Gleam modules call.

import { reserve } from "./memory/arena.mjs";
import { peek, placeOf, placesOf } from "./memory/handle.mjs";
import { NoMemory, Program } from "./program.mjs";

export { memory_advice } from "./memory/cache.mjs";
export * from "./operations/array.mjs";
export * from "./operations/bits.mjs";
export * from "./operations/bulk.mjs";
export * from "./operations/bytes.mjs";
export * from "./operations/cell.mjs";
export * from "./operations/sharing.mjs";
export * from "./operations/wait.mjs";
export * from "./operations/words.mjs";

/**
 * For the structures, which are a module of their own. One object, because V8
 * reads an exported name anew at each use, even here, but folds a constant.
 */
export const internals = { NoMemory, peek, placeOf, placesOf, Program, reserve };
