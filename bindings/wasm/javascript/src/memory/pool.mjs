// A pool is a wasm memory whose arrays never move. It holds arrays that other threads may use or
// that have waiters, or else one array that is too large for the cache.
//
// Chromium allows only 124 live memories, so shared arrays cannot each have their own. No thread
// knows when the others have finished with an array, so arrays are not freed one by one. The host
// collects the whole pool once no thread refers to any of its arrays.
//
//   | header | cells, growing up ... directory, growing down | scratch pages |
//
// The directory has an entry for each array. Only the thread that made a pool allocates in it, so
// allocation needs no lock.

import { PAGE_BYTES, reserve, Scratch, WasmArena } from "./arena.mjs";
import { ArrayLocation } from "./location.mjs";

// The positions of the header's fields, in 32-bit words. `DIRECTORY_END` is an address in bytes.
// Change `MAGIC_NUMBER` whenever the layout changes, so that other releases refuse the pool.
const MAGIC = 0;
const DIRECTORY_END = 1;
const ENTRY_COUNT = 2;
const IDENTITY_HIGH = 3;
const IDENTITY_LOW = 4;
const HEADER_BYTES = 64;
const MAGIC_NUMBER = 0x61617232;

/** A directory entry has four words: address, size × 2 + signed, serial, and a random token. */
const ENTRY_WORDS = 4;

// A thread claims a scratch page for the length of one bulk operation. A worker that is terminated
// in the middle of one never releases its page, so the memory may grow by this many pages.
const MAX_SCRATCH_PAGES = 8192;

/**
 * The number of pages that a pool needs in order to hold one array of `size` cells.
 * @param {number} size
 * @returns {number}
 */
export function pagesFor(size) {
  return Math.ceil((HEADER_BYTES + size * 8 + ENTRY_WORDS * 4) / PAGE_BYTES);
}

export class Pool extends WasmArena {
  /** The address of the next free cell. */
  #top = HEADER_BYTES;
  /** @type {Scratch[]} the scratch pages that this thread has seen */
  #scratch = [];
  #words;
  #directoryEnd;

  /**
   * Opens the pool in a memory whose header has been written, by this thread or another.
   * @param {WebAssembly.Memory} memory
   */
  constructor(memory) {
    super(memory);
    this.#words = new Int32Array(memory.buffer);
    this.#directoryEnd = this.#words[DIRECTORY_END];
    this.identity = Pool.identify(memory);
    this.bytes = this.#directoryEnd;
  }

  /**
   * Makes an empty pool. Throws `NoMemory` if the host refuses.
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
   * The identity in a memory's header, or 0 if the memory is not a pool that has been shared.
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
   * Writes the pool's identity. The thread that made the pool calls this before it first shares it.
   * @param {number} identity a whole number from 1 to 2^53
   * @returns {void}
   */
  setIdentity(identity) {
    this.identity = identity;
    this.#words[IDENTITY_HIGH] = identity / 2 ** 32;
    this.#words[IDENTITY_LOW] = identity;
  }

  /**
   * The position, in 32-bit words, at which a directory entry starts.
   * @param {number} entry
   * @returns {number}
   */
  #entryAt(entry) {
    return this.#directoryEnd / 4 - (entry + 1) * ENTRY_WORDS;
  }

  /**
   * Whether there is room for one more array of `size` cells, and for its directory entry.
   * @param {number} size
   * @returns {boolean}
   */
  fits(size) {
    return this.#top + size * 8 <= this.#entryAt(this.#words[ENTRY_COUNT]) * 4;
  }

  /**
   * Gives an evicted or new array a place in the pool. The array must fit.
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
   * The location of the array at a directory entry, or nothing if the entry or the token is wrong.
   * A message names an entry and never an address, so a forged message cannot reach outside an
   * array.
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
   * An entry's random number, which a message must repeat.
   * @param {number} entry
   * @returns {number}
   */
  token(entry) {
    return this.#words[this.#entryAt(entry) + 3];
  }

  /**
   * Claims the first scratch page that no thread is using.
   * @override
   * @returns {Scratch}
   */
  claim() {
    for (let page = 0; ; page++) {
      const scratch = this.#scratch[page] ?? this.#openScratch(page);
      if (Atomics.exchange(scratch.claim, 0, 1) === 0) return scratch;
    }
  }

  /**
   * Makes this thread's views of a scratch page, and grows the memory if the page is new.
   * @param {number} page
   * @returns {Scratch}
   */
  #openScratch(page) {
    const start = this.#directoryEnd + page * PAGE_BYTES;
    const isBeyond = () => start >= this.memory.buffer.byteLength;
    // Growing by 0 pages refreshes `memory.buffer` with the pages that other threads have added.
    if (isBeyond()) this.memory.grow(0);
    if (isBeyond()) this.memory.grow(1);
    this.#scratch[page] = new Scratch(this.memory.buffer, start);
    return this.#scratch[page];
  }
}
