// Arrays as messages between threads.

import { Result$Error, Result$Ok } from "gleam";
import { program } from "../memory/arena.mjs";
import { AtomicArray, locationOf } from "../memory/handle.mjs";
import { publish, receive } from "../memory/known_pools.mjs";
import { pin } from "../memory/pinning.mjs";
import { NoMemory, WasmUnavailable } from "../program.mjs";

/** @import { Result } from "gleam" */

/**
 * @typedef {object} Shared
 * @property {WebAssembly.Memory} memory
 * @property {number} entry
 * @property {number} token
 */

const ISOLATION =
  "sharing an array needs cross-origin isolation: serve the page with " +
  "Cross-Origin-Opener-Policy: same-origin and " +
  "Cross-Origin-Embedder-Policy: require-corp";

/**
 * @param {AtomicArray} array
 * @param {(reason: string) => unknown} notIsolated
 * @returns {Result<Shared, unknown>}
 */
export function share(array, notIsolated) {
  const location = locationOf(array);
  if (typeof SharedArrayBuffer === "undefined") return Result$Error(notIsolated(ISOLATION));
  const pool = pin(location);
  publish(pool);
  return Result$Ok({
    memory: pool.memory,
    entry: location.entry,
    token: pool.token(location.entry),
  });
}

/**
 * @param {Shared} message
 * @param {unknown} invalid
 * @returns {Result<AtomicArray, unknown>}
 */
export function attach(message, invalid) {
  // A host that cannot run the engine is no fault of the message.
  program.compiled();
  try {
    const { memory, entry, token } = message;
    // This throws for all but a memory. Unlike `instanceof`, it knows those of other realms.
    Reflect.get(WebAssembly.Memory.prototype, "buffer", memory);
    const location = typeof entry === "number" && receive(memory)?.find(entry, token);
    if (location) return Result$Ok(new AtomicArray(location));
  } catch (error) {
    // Anything else came from reading a value that is not a message.
    if (error instanceof WasmUnavailable || error instanceof NoMemory) throw error;
  }
  return Result$Error(invalid);
}
