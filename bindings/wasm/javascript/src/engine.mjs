// Everything that the Gleam modules call, and what the structures' module builds on.

export { reserve } from "./memory/arena.mjs";
export { memory_advice } from "./memory/cache.mjs";
export {
  locate,
  locate as placeOf,
  locateBoth,
  locationOf,
  locationOf as peek,
} from "./memory/handle.mjs";
export { Pool } from "./memory/pool.mjs";
export * from "./operations/array.mjs";
export * from "./operations/bits.mjs";
export * from "./operations/bulk.mjs";
export * from "./operations/bytes.mjs";
export * from "./operations/cell.mjs";
export * from "./operations/sharing.mjs";
export * from "./operations/wait.mjs";
export * from "./operations/words.mjs";
export { EmbeddedModule, NoMemory } from "./program.mjs";
