// The entry point of the bundle behind `atomic_array/file`. It also exports what the bundles of
// the structures and of workers need in order to use files.
//
// WebAssembly cannot map a file, so an array in a file is served by a native Node-API addon,
// which is loaded when the first file is opened. The addon has the same functions as the wasm,
// and so the operations in the engine work on a file without knowing that it is one.

export { FileArena } from "./files/arena.mjs";
export { fileError } from "./files/errors.mjs";
export * from "./files/operations.mjs";
