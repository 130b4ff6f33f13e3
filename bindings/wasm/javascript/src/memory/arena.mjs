// One wasm memory and the instance over it. The cache and the pools are the two kinds.

import { EmbeddedModule, NoMemory } from "../program.mjs";
import { BASE64, imports } from "../wasm.mjs";

/** @import { Exports } from "../wasm.mjs" */

export const PAGE_BYTES = 65536;

/** A scratch page starts with the word by which a thread claims it. */
const CLAIM_BYTES = 16;

/** How many 8-byte items a scratch page holds. */
export const SCRATCH_ITEMS = (PAGE_BYTES - CLAIM_BYTES) / 8;

/** @type {EmbeddedModule<Exports>} */
export const program = new EmbeddedModule({ base64: BASE64, imports });

/**
 * @param {number} initial pages
 * @param {number} maximum pages
 * @returns {WebAssembly.Memory}
 */
export function reserve(initial, maximum) {
  program.compiled();
  try {
    return new WebAssembly.Memory({ initial, maximum, shared: true });
  } catch (cause) {
    throw new NoMemory(cause);
  }
}

/** A page through which JavaScript and wasm pass more than a call's arguments. */
export class Scratch {
  /**
   * @param {WebAssembly.Memory} memory
   * @param {number} start
   */
  constructor({ buffer }, start) {
    this.claim = new Int32Array(buffer, start, 1);
    this.address = start + CLAIM_BYTES;
    this.numbers = new Float64Array(buffer, this.address, SCRATCH_ITEMS);
    this.bytes = new Uint8Array(buffer, this.address, SCRATCH_ITEMS * 8);
  }
}

export class Arena {
  /** The same in every thread that has this memory, and 0 until it is shared. */
  identity = 0;
  /** Whether other threads or processes may use the arrays here, which therefore never move. */
  isShared = true;
  /** @type {any} the instance of the structures' module, which sets this when it first needs one */
  structures;

  /** @param {WebAssembly.Memory} memory */
  constructor(memory) {
    this.memory = memory;
    this.adapter = program.instantiate(memory);
  }

  /**
   * A page that nobody else is using. Until it is released, no array moves, so
   * call `locate` first.
   * @abstract
   * @returns {Scratch}
   */
  claim() {
    throw new TypeError("each kind of arena has its own scratch pages");
  }

  /**
   * @param {Scratch} scratch
   * @returns {void}
   */
  release(scratch) {
    Atomics.store(scratch.claim, 0, 0);
  }

  /**
   * Runs `work` with a claimed page.
   * @template T
   * @param {(scratch: Scratch) => T} work
   * @returns {T}
   */
  withScratch(work) {
    const scratch = this.claim();
    try {
      return work(scratch);
    } finally {
      this.release(scratch);
    }
  }
}
