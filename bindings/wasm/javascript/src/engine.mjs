// The entry point of the bundle that every program loads. It exports the functions that the Gleam
// modules of arrays call, and the parts of the memory manager that the other bundles build on.
//
// Each bundle imports the constructors of Gleam's variants from the compiled Gleam modules, which
// in turn import the bundle. Because of that cycle, a bundle must not call a constructor while
// it loads. This bundle imports `atomic_array` alone, so a program of arrays loads no other bundle.

export { refuse } from "./host.mjs";
export { Arena, PAGE_BYTES, program, reserve, Scratch, WasmArena } from "./memory/arena.mjs";
export { memory_advice } from "./memory/cache.mjs";
export { AtomicArray, isShared, locate, locateBoth, locationOf } from "./memory/handle.mjs";
export { publish, receive } from "./memory/known_pools.mjs";
export { ArrayLocation } from "./memory/location.mjs";
export { pin } from "./memory/pinning.mjs";
export { Pool } from "./memory/pool.mjs";
export * from "./operations/array.mjs";
export * from "./operations/bits.mjs";
export * from "./operations/bulk.mjs";
export * from "./operations/bytes.mjs";
export * from "./operations/cell.mjs";
export * from "./operations/update.mjs";
export { signedFlag } from "./operations/variants.mjs";
export * from "./operations/wait.mjs";
export * from "./operations/words.mjs";
export { EmbeddedModule, NoMemory, WasmUnavailable } from "./program.mjs";
