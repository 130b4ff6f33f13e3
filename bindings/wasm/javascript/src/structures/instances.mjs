// The structures' wasm: one instance over this thread's page, and one over each
// memory in which a structure is used. page.rs says why there is a page.

import { EmbeddedModule, reserve } from "engine";
import { connect } from "./host.mjs";
import { BASE64, imports } from "./wasm.mjs";

/** @import { ArrayLocation } from "../memory/location.mjs" */
/** @import { Exports } from "./wasm.mjs" */

/** @type {EmbeddedModule<Exports>} */
const program = new EmbeddedModule({ base64: BASE64, imports });

/**
 * This thread's page, and the instance for the calls that touch no array. Every
 * way to get a structure opens it.
 */
export const page = /** @type {{ adapter: Exports, bytes: Uint8Array, words: Int32Array }} */ ({});

/**
 * Throws `NoMemory` if the thread has no page and there is none to be had.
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
  Object.assign(page, { wasm: adapter });
}

/**
 * @param {ArrayLocation["arena"]} arena
 * @returns {Exports}
 */
function instantiate(arena) {
  openPage();
  arena.structures = program.instantiate(arena.memory);
  return arena.structures;
}

/**
 * @param {ArrayLocation["arena"]} arena
 * @returns {Exports}
 */
export const adapterOf = (arena) => arena.structures ?? instantiate(arena);

export { adapterOf as wasmOf };
