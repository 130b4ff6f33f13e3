// A memory whose arrays never move: those that other threads may use, and very large ones.
//
// Chromium allows only 124 live memories, so an array cannot have its own. No
// thread knows when the others have done with an array, so none is freed singly:
// the engine collects a pool when no thread refers to any of its arrays.
//
//   | header | cells, growing up ... directory, growing down | scratch pages |
//
// Only the thread that made a pool carves from it, so there is no lock.

import { PAGE_BYTES, reserve, Scratch, WasmArena } from "./arena.mjs";
import { ArrayLocation } from "./location.mjs";

// The header, in 32-bit words. The magic number changes with the layout.
const MAGIC = 0;
const DIRECTORY_END = 1;
const ENTRY_COUNT = 2;
const IDENTITY_HIGH = 3;
const IDENTITY_LOW = 4;
const HEADER_BYTES = 64;
const MAGIC_NUMBER = 0x61617232;

// A directory entry: address, size × 2 + signed, serial, and a random token.
const ENTRY_WORDS = 4;

// A thread claims a scratch page for the length of one bulk operation. A worker
// that is terminated meanwhile keeps its page for good, so the memory may grow.
const MAX_SCRATCH_PAGES = 8192;

/**
 * The pages that a pool needs in order to hold one array.
 * @param {number} size
 * @returns {number}
 */
export function pagesFor(size) {
  return Math.ceil((HEADER_BYTES + size * 8 + ENTRY_WORDS * 4) / PAGE_BYTES);
}

export class Pool extends WasmArena {
  /** The address of the next cell to carve. */
  #top = HEADER_BYTES;
  /** @type {Scratch[]} */
  #scratch = [];
  #words;
  #directoryEnd;

  /** @param {WebAssembly.Memory} memory a memory whose header is written */
  constructor(memory) {
    super(memory);
    this.#words = new Int32Array(memory.buffer);
    this.#directoryEnd = this.#words[DIRECTORY_END];
    this.identity = Pool.identify(memory);
    this.bytes = this.#directoryEnd;
  }

  /**
   * Throws `NoMemory` if there is none.
   * @param {number} pages
   * @returns {Pool}
   */
  static create(pages) {
    const memory = reserve(pages, pages + MAX_SCRATCH_PAGES);
    const header = new Int32Array(memory.buffer);
    header[MAGIC] = MAGIC_NUMBER;
    header[DIRECTORY_END] = pages * PAGE_BYTES;
    return new Pool(memory);
  }

  /**
   * The identity of a memory, or 0 if it is no shared pool's.
   * @param {WebAssembly.Memory} memory
   * @returns {number}
   */
  static identify({ buffer }) {
    const header = new Int32Array(buffer, 0, HEADER_BYTES / 4);
    const end = header[DIRECTORY_END];
    const isPool =
      header[MAGIC] === MAGIC_NUMBER && end % PAGE_BYTES === 0 && end <= buffer.byteLength;
    return isPool ? header[IDENTITY_HIGH] * 2 ** 32 + (header[IDENTITY_LOW] >>> 0) : 0;
  }

  /**
   * For the thread that made the pool, before it first shares it.
   * @param {number} identity a whole number from 1 to 2^53
   * @returns {void}
   */
  name(identity) {
    this.identity = identity;
    this.#words[IDENTITY_HIGH] = identity / 2 ** 32;
    this.#words[IDENTITY_LOW] = identity;
  }

  /**
   * @param {number} entry
   * @returns {number} the word at which that directory entry starts
   */
  #entryAt(entry) {
    return this.#directoryEnd / 4 - (entry + 1) * ENTRY_WORDS;
  }

  /**
   * @param {number} size
   * @returns {boolean}
   */
  fits(size) {
    return this.#top + size * 8 <= this.#entryAt(this.#words[ENTRY_COUNT]) * 4;
  }

  /**
   * Takes in an array that fits and is in no memory.
   * @param {ArrayLocation} location
   * @returns {void}
   */
  allocate(location) {
    const words = this.#words;
    const entry = words[ENTRY_COUNT];
    const at = this.#entryAt(entry);
    words[at] = this.#top;
    words[at + 1] = location.size * 2 + location.signed;
    words[at + 2] = location.serial;
    words[at + 3] = Math.random() * 2 ** 30;
    words[ENTRY_COUNT] = entry + 1;
    location.enter(this, words, this.#top, entry);
    this.#top += location.size * 8;
  }

  /**
   * Reads the directory. A message names an entry and never an address, so a
   * forged one cannot reach outside an array.
   * @param {number} entry
   * @param {number} token
   * @returns {ArrayLocation | undefined}
   */
  find(entry, token) {
    const words = this.#words;
    if (entry >>> 0 !== entry || entry >= words[ENTRY_COUNT]) return undefined;
    const at = this.#entryAt(entry);
    const base = words[at];
    const size = words[at + 1] >>> 1;
    const fits = base % 8 === 0 && base >= HEADER_BYTES && size > 0 && base + size * 8 <= at * 4;
    if (!fits || token !== this.token(entry)) return undefined;
    const location = new ArrayLocation(size, words[at + 1] & 1, words[at + 2]);
    location.enter(this, words, base, entry);
    return location;
  }

  /**
   * @param {number} entry
   * @returns {number} the random number that a message must repeat
   */
  token(entry) {
    return this.#words[this.#entryAt(entry) + 3];
  }

  /** @override */
  claim() {
    for (let page = 0; ; page++) {
      const scratch = this.#scratch[page] ?? this.#openScratch(page);
      if (Atomics.exchange(scratch.claim, 0, 1) === 0) return scratch;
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
    this.#scratch[page] = new Scratch(this.memory.buffer, start);
    return this.#scratch[page];
  }
}
