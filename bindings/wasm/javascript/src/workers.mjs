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
import { attachFile, shareFile } from "files";
import { Result$Error, Result$Ok } from "gleam";

/** @import { ShareError$ } from "atomic_array/worker" */
/** @import { Result } from "gleam" */
/** @import { SharedFile } from "./files/operations.mjs" */

/**
 * An array in a pool, in the form that crosses to another thread.
 * @typedef {object} SharedPool
 * @property {WebAssembly.Memory} memory the whole pool
 * @property {number} entry the array's number in the pool's directory
 * @property {number} token the random number in that entry, which catches an altered message
 */

/** @typedef {SharedPool | { file: SharedFile }} Shared */

const ISOLATION =
  "sharing an array needs cross-origin isolation: serve the page with " +
  "Cross-Origin-Opener-Policy: same-origin and " +
  "Cross-Origin-Embedder-Policy: require-corp";

/**
 * Makes the message for an array. An array in memory first moves to a pool, where it stays.
 * @param {AtomicArray} array
 * @returns {Result<Shared, ShareError$>}
 */
export function share(array) {
  const file = shareFile(array);
  if (file !== undefined) return Result$Ok({ file });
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
 * The array that a message names in a pool, or nothing if the message names none.
 * @param {SharedPool} message
 * @returns {AtomicArray | undefined}
 */
function attachPooled({ memory, entry, token }) {
  // This getter throws for anything but a memory. Unlike `instanceof`, it accepts a memory from
  // another realm, such as the context in which Jest runs a test.
  Reflect.get(WebAssembly.Memory.prototype, "buffer", memory);
  const location = typeof entry === "number" ? receive(memory)?.find(entry, token) : undefined;
  return location && new AtomicArray(location);
}

/**
 * The array in a message from `share`. Any other value gives `InvalidMessage`.
 * @param {Shared} message
 * @returns {Result<AtomicArray, ShareError$>}
 */
export function attach(message) {
  // A host that cannot run the engine must say so, and not blame the message.
  program.compiled();
  try {
    const array = "file" in message ? attachFile(message.file) : attachPooled(message);
    if (array !== undefined) return Result$Ok(array);
  } catch (error) {
    // Any other exception came from reading a value that is not a message.
    if (error instanceof WasmUnavailable || error instanceof NoMemory) throw error;
  }
  return Result$Error(ShareError$InvalidMessage());
}
