// Gives each arena the structures' functions, and each thread its key page.
//
// The key page is a small wasm memory that no other thread has. It holds the key that is being
// hashed, and cells that are on their way between two arenas. If keys went into a shared array's
// own memory, every call would have to claim a scratch page there, and threads would contend.

import { EmbeddedModule, NoMemory, reserve, WasmArena } from "engine";
import { answer, connect, next } from "./host.mjs";
import { BASE64, imports } from "./wasm.mjs";

/** @import { FileArena } from "files" */
/** @import { Arena } from "../memory/arena.mjs" */
/** @import { Exports } from "./wasm.mjs" */

/** @type {EmbeddedModule<Exports>} the wasm module with the structures */
const program = new EmbeddedModule({ base64: BASE64, imports });

/**
 * This thread's key page, as bytes and as 32-bit words. Its `adapter` is the wasm instance over
 * the page, which also serves the calls that touch no array. Every way to get a structure opens
 * the page first.
 */
export const page = /** @type {{ adapter: Exports, bytes: Uint8Array, words: Int32Array }} */ ({});

/**
 * Gives this thread its key page, unless it has one. Throws `NoMemory` if the host refuses.
 * @returns {void}
 */
export function openPage() {
  if (page.adapter !== undefined) return;
  const memory = reserve(1, 1);
  const adapter = program.instantiate(memory);
  connect(adapter);
  page.bytes = new Uint8Array(memory.buffer, adapter.page_address(), adapter.page_length());
  page.words = new Int32Array(memory.buffer, adapter.page_address(), adapter.page_length() / 4);
  page.adapter = adapter;
}

/**
 * Gives this thread its key page, unless it has one.
 * @returns {boolean} false if there is no memory for the page
 */
export function tryOpenPage() {
  try {
    openPage();
    return true;
  } catch (error) {
    if (error instanceof NoMemory) return false;
    throw error;
  }
}

/**
 * Prepares an arena for its first structure. A wasm memory gets its own instance of the
 * structures' module. The addon has those functions already, and needs only to see the key page.
 * @param {Arena} arena
 * @returns {Exports}
 */
function prepare(arena) {
  openPage();
  if (arena instanceof WasmArena) {
    arena.structures = program.instantiate(arena.memory);
  } else {
    const { addon } = /** @type {FileArena} */ (arena);
    addon.connect_structures(new Uint8Array(page.bytes.buffer), next, answer);
    arena.structures = addon;
  }
  return arena.structures;
}

/**
 * The structures' functions for the arrays in an arena.
 * @param {Arena} arena
 * @returns {Exports}
 */
export const adapterOf = (arena) => arena.structures ?? prepare(arena);
