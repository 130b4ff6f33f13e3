// The structures' wasm: one instance over this thread's page, and one over each
// memory in which a structure is used. page.rs says why there is a page.

import { Program, reserve } from "engine";
import { connect } from "./host.mjs";
import { BASE64, imports } from "./wasm.mjs";

/** @import { Place } from "../memory/place.mjs" */
/** @import { Exports } from "./wasm.mjs" */

/** @type {Program<Exports>} */
const program = new Program({ base64: BASE64, imports });

/**
 * This thread's page, and the instance for the calls that touch no array. Every
 * way to get a structure opens it.
 */
export const page = /** @type {{ wasm: Exports, bytes: Uint8Array, words: Int32Array }} */ ({});

/**
 * Throws `NoMemory` if the thread has no page and there is none to be had.
 * @returns {void}
 */
export function openPage() {
  if (page.wasm !== undefined) return;
  const memory = reserve(1, 1);
  const wasm = program.instantiate(memory);
  connect(wasm);
  page.bytes = new Uint8Array(memory.buffer, wasm.page_address(), wasm.page_length());
  page.words = new Int32Array(memory.buffer, wasm.page_address(), wasm.page_length() / 4);
  page.wasm = wasm;
}

/**
 * @param {Place["arena"]} arena
 * @returns {Exports}
 */
function instantiate(arena) {
  openPage();
  arena.structures = program.instantiate(arena.memory);
  return arena.structures;
}

/**
 * @param {Place["arena"]} arena
 * @returns {Exports}
 */
export const wasmOf = (arena) => arena.structures ?? instantiate(arena);
