// One shared wasm memory, from which many arrays are carved.
//
// Chromium allows only 124 live memories, so an array cannot have its own.
// Finalizers never run inside synchronous code, so arrays are not freed singly:
// the engine collects a pool when no thread refers to any of its arrays.
//
//   | header | cells, growing up ... directory, growing down | scratch pages |
//
// Only the thread that made a pool carves from it, so there is no lock.

import { instantiate } from "../wasm.mjs";

/** @import { Place } from "./handle.mjs" */

const PAGE_BYTES = 65536;
const MOST_BALLAST_BYTES = 2 ** 27;

// The header, in 32-bit words. The magic number changes with the layout.
const MAGIC = 0;
const DIRECTORY_END = 1;
const ENTRY_COUNT = 2;
const IDENTITY = 4;
const IDENTITY_END = 8;
const HEADER_BYTES = 64;
const MAGIC_NUMBER = 0x61617231;

// A directory entry: address, size × 2 + signed, and a random token.
const ENTRY_WORDS = 3;
const ENTRY_BYTES = ENTRY_WORDS * 4;

// A thread claims a scratch page for the length of one bulk operation. A worker
// that is terminated meanwhile keeps its page for good, so the memory may grow.
const FIRST_SCRATCH_PAGES = 16;
const MOST_SCRATCH_PAGES = 8192;
const CLAIM_BYTES = 16;

/** How many 8-byte items a scratch page holds. */
export const SCRATCH_ITEMS = (PAGE_BYTES - CLAIM_BYTES) / 8;

/**
 * @typedef {object} Scratch
 * @property {Int32Array} claim
 * @property {number} address
 * @property {Float64Array} numbers
 */

/** @returns {number} */
function randomWord() {
  return (Math.random() * 2 ** 32) >>> 0;
}

/**
 * What makes V8 collect dropped pools inside a synchronous loop. It does not
 * count shared memory, but starts a collection for an ordinary buffer, which is
 * never touched and so takes only address space. It then advances only as small
 * objects are allocated, and a loop over arrays makes few of those.
 * @param {number} bytes
 * @returns {unknown[]}
 */
function ballast(bytes) {
  const smallObjects = Array.from({ length: 32 }, () => new Array(2048));
  return [new ArrayBuffer(Math.min(2 * bytes, MOST_BALLAST_BYTES)), smallObjects];
}

export class Pool {
  /** The address of the next cell to carve. */
  #top = HEADER_BYTES;
  /** @type {Scratch[]} */
  #scratch = [];
  #words;
  #directoryEnd;
  /** @type {unknown[] | undefined} */
  ballast;

  /** @param {WebAssembly.Memory} memory a memory whose header is written */
  constructor(memory) {
    this.memory = memory;
    this.wasm = instantiate(memory);
    this.#words = new Uint32Array(memory.buffer);
    this.#directoryEnd = this.#words[DIRECTORY_END];
  }

  /**
   * Throws a `RangeError` if there is no memory.
   * @param {number} cells the room that it must have
   * @returns {Pool}
   */
  static create(cells) {
    const pages = Math.ceil((HEADER_BYTES + cells * 8 + ENTRY_BYTES) / PAGE_BYTES);
    const memory = new WebAssembly.Memory({
      initial: pages + FIRST_SCRATCH_PAGES,
      maximum: pages + MOST_SCRATCH_PAGES,
      shared: true,
    });
    const header = new Uint32Array(memory.buffer, 0, IDENTITY_END);
    header[MAGIC] = MAGIC_NUMBER;
    header[DIRECTORY_END] = pages * PAGE_BYTES;
    const pool = new Pool(memory);
    pool.ballast = ballast(pages * PAGE_BYTES);
    return pool;
  }

  /**
   * Names the pool, if this is the first time that it is shared. Only the
   * thread that made it can have it then.
   * @returns {string}
   */
  identity() {
    const words = this.#words.subarray(IDENTITY, IDENTITY_END);
    // Not Math.random, which a seed can make the same in every thread.
    if (words.every((word) => word === 0)) words.set(crypto.getRandomValues(words.slice()));
    return words.join();
  }

  /**
   * The identity of a memory that has arrived, or `undefined` if it is no pool's.
   * @param {WebAssembly.Memory} memory
   * @returns {string | undefined}
   */
  static identify(memory) {
    const header = new Uint32Array(memory.buffer, 0, IDENTITY_END);
    const end = header[DIRECTORY_END];
    const isPool =
      header[MAGIC] === MAGIC_NUMBER && end % PAGE_BYTES === 0 && end < memory.buffer.byteLength;
    return isPool ? header.subarray(IDENTITY).join() : undefined;
  }

  /**
   * @param {number} number
   * @returns {number} the word at which that directory entry starts
   */
  #entryAt(number) {
    return this.#directoryEnd / 4 - (number + 1) * ENTRY_WORDS;
  }

  /**
   * Makes room for an array.
   * @param {number} size
   * @param {number} signed
   * @returns {Place | undefined} nothing if the pool is full
   */
  carve(size, signed) {
    const words = this.#words;
    const number = words[ENTRY_COUNT];
    const at = this.#entryAt(number);
    if (this.#top + size * 8 > at * 4) return undefined;
    words[at] = this.#top;
    words[at + 1] = size * 2 + signed;
    words[at + 2] = randomWord();
    words[ENTRY_COUNT] = number + 1;
    this.#top += size * 8;
    return this.find(number);
  }

  /**
   * Reads the directory. A message names an entry and never an address, so a
   * forged one cannot reach outside an array.
   * @param {number} number
   * @returns {Place | undefined}
   */
  find(number) {
    const words = this.#words;
    if (number >>> 0 !== number || number >= words[ENTRY_COUNT]) return undefined;
    const at = this.#entryAt(number);
    const base = words[at];
    const size = words[at + 1] >>> 1;
    const fits = base % 8 === 0 && base >= HEADER_BYTES && size > 0 && base + size * 8 <= at * 4;
    return fits
      ? { wasm: this.wasm, base, size, signed: words[at + 1] & 1, pool: this, entry: number }
      : undefined;
  }

  /**
   * @param {Place} place
   * @returns {number} the random number that a message must repeat
   */
  token(place) {
    return this.#words[this.#entryAt(place.entry) + 2];
  }

  /**
   * Runs `work` with a page that no other thread is using.
   * @template T
   * @param {(scratch: Scratch) => T} work
   * @returns {T}
   */
  withScratch(work) {
    for (let page = 0; ; page++) {
      const scratch = this.#scratch[page] ?? this.#openScratch(page);
      if (Atomics.exchange(scratch.claim, 0, 1) !== 0) continue;
      try {
        return work(scratch);
      } finally {
        Atomics.store(scratch.claim, 0, 0);
      }
    }
  }

  /**
   * @param {number} page
   * @returns {Scratch}
   */
  #openScratch(page) {
    const start = this.#directoryEnd + page * PAGE_BYTES;
    const isBeyond = () => start >= this.memory.buffer.byteLength;
    // Growing by nothing shows this thread what the others have added.
    if (isBeyond()) this.memory.grow(0);
    if (isBeyond()) this.memory.grow(1);
    const address = start + CLAIM_BYTES;
    this.#scratch[page] = {
      claim: new Int32Array(this.memory.buffer, start, 1),
      address,
      numbers: new Float64Array(this.memory.buffer, address, SCRATCH_ITEMS),
    };
    return this.#scratch[page];
  }
}
