// The structures' wasm: one instance over this thread's page, and one over each
// memory in which a structure is used. page.rs says why there is a page.

import { internals } from "engine";
import { connect } from "./host.mjs";
import { BASE64, imports } from "./wasm.mjs";

/** @import { Place } from "../memory/place.mjs" */
/** @import { Exports } from "./wasm.mjs" */

export const { NoMemory, peek, placeOf, placesOf } = internals;
const { Program, reserve } = internals;

/** @type {InstanceType<typeof Program<Exports>>} */
const program = new Program({ base64: BASE64, imports });

/** @type {{ wasm: Exports, bytes: Uint8Array } | undefined} */
let opened;

/** @returns {NonNullable<typeof opened>} */
function openPage() {
  const memory = reserve(1, 1);
  const wasm = program.instantiate(memory);
  connect(wasm);
  opened = { wasm, bytes: new Uint8Array(memory.buffer, wasm.page_address(), wasm.page_length()) };
  return opened;
}

/**
 * This thread's page, and the instance for the calls that touch no array.
 * Throws `NoMemory` if there is none to be had.
 * @returns {NonNullable<typeof opened>}
 */
export function page() {
  return opened ?? openPage();
}

/**
 * @param {Place["arena"]} arena
 * @returns {Exports}
 */
function instantiate(arena) {
  page();
  arena.structures = program.instantiate(arena.memory);
  return arena.structures;
}

/**
 * @param {Place["arena"]} arena
 * @returns {Exports}
 */
export function wasmOf(arena) {
  return arena.structures ?? instantiate(arena);
}
