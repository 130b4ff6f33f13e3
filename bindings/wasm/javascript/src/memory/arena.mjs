// An arena is a place where arrays' cells lie, together with the functions that work on them.
//
// There are three kinds. The cache (cache.mjs) and the pools (pool.mjs) are wasm memories, each
// with its own instance of the wasm module. The arena of files (files/arena.mjs) has the same
// functions from a native addon. cache.mjs explains how arrays move between the first two.

import { EmbeddedModule, NoMemory } from "../program.mjs";
import { BASE64, imports } from "../wasm.mjs";

/** @import { ArrayLocation } from "./location.mjs" */
/** @import { Exports } from "../wasm.mjs" */

/**
 * How the arrays of one kind of arena wait. `block` returns the outcome, and `enqueue` passes it
 * to `finish`. Either returns a string, with the reason, if the wait cannot begin.
 * @typedef {{
 *   block(at: ArrayLocation, index: number, bits: bigint, milliseconds: number): number | string,
 *   enqueue(
 *     at: ArrayLocation, index: number, bits: bigint, milliseconds: number,
 *     finish: (outcome: number) => void
 *   ): string | undefined,
 * }} Waiting
 */

/** The unit in which a wasm memory is sized. */
export const PAGE_BYTES = 65536;

/** A scratch page starts with the word by which a thread claims it, padded to this length. */
const CLAIM_BYTES = 16;

/** How many 8-byte items a scratch page holds. */
export const SCRATCH_ITEMS = (PAGE_BYTES - CLAIM_BYTES) / 8;

/** @type {EmbeddedModule<Exports>} the wasm module with the operations on arrays */
export const program = new EmbeddedModule({ base64: BASE64, imports });

/**
 * Makes a shared wasm memory. Throws `NoMemory` if the host refuses.
 * @param {number} initial the size at first, in pages
 * @param {number} maximum the size to which it may grow, in pages
 * @returns {WebAssembly.Memory}
 */
export function reserve(initial, maximum) {
  // A host without WebAssembly must say so, and not report a lack of memory.
  program.compiled();
  try {
    return new WebAssembly.Memory({ initial, maximum, shared: true });
  } catch (cause) {
    throw new NoMemory(cause);
  }
}

/** A page through which a bulk operation passes lists of numbers to the adapter and back. */
export class Scratch {
  /**
   * Makes views of the page that starts at byte `start`.
   * @param {ArrayBufferLike} buffer
   * @param {number} start
   */
  constructor(buffer, start) {
    this.claim = new Int32Array(buffer, start, 1);
    this.address = start + CLAIM_BYTES;
    this.numbers = new Float64Array(buffer, this.address, SCRATCH_ITEMS);
    this.bytes = new Uint8Array(buffer, this.address, SCRATCH_ITEMS * 8);
  }
}

export class Arena {
  /** A pool's number, the same in every thread. It is 0 until the pool is sent to another. */
  identity = 0;
  /** Whether other threads or processes may use the arrays here, which therefore never move. */
  isShared = true;
  /** @type {any} the structures' functions for this arena, which their bundle sets on first use */
  structures;
  /** @type {Waiting | undefined} how its arrays wait, if not by wasm's own instructions */
  waiting;

  /**
   * Makes an arena whose arrays the given functions work on.
   * @param {Exports} adapter
   */
  constructor(adapter) {
    this.adapter = adapter;
  }

  /**
   * Claims a scratch page that nobody else is using. No array may move until the page is
   * released, so call `locate` before this.
   * @abstract
   * @returns {Scratch}
   */
  claim() {
    throw new TypeError("each kind of arena has its own scratch pages");
  }

  /**
   * Gives back a page from `claim`.
   * @param {Scratch} scratch
   * @returns {void}
   */
  release(scratch) {
    Atomics.store(scratch.claim, 0, 0);
  }

  /**
   * Runs `work` with a claimed scratch page, and releases the page afterwards.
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

/** An arena that is one wasm memory, with an instance of the wasm module over it. */
export class WasmArena extends Arena {
  /**
   * Instantiates the wasm module over a memory.
   * @param {WebAssembly.Memory} memory
   */
  constructor(memory) {
    super(program.instantiate(memory));
    this.memory = memory;
  }
}
