// The entry point of the bundle behind `atomic_array/worker`: arrays as messages between threads.

import { ShareError$InvalidMessage, ShareError$NotIsolated } from "atomic_array/worker";
import {
  AtomicArray,
  locationOf,
  NoMemory,
  pin,
  program,
  publish,
  receive,
  WasmUnavailable,
} from "engine";
import { Result$Error, Result$Ok } from "gleam";

/** @import { ShareError$ } from "atomic_array/worker" */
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
 * @returns {Result<Shared, ShareError$>}
 */
export function share(array) {
  const location = locationOf(array);
  if (typeof SharedArrayBuffer === "undefined")
    return Result$Error(ShareError$NotIsolated(ISOLATION));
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
 * @returns {Result<AtomicArray, ShareError$>}
 */
export function attach(message) {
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
  return Result$Error(ShareError$InvalidMessage());
}
