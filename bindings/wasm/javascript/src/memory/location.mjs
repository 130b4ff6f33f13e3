// Where an array's cells are now, and how they are copied out of a wasm memory and back in.
// cache.mjs explains why they move.

import { NoMemory } from "../program.mjs";

/** @import { Exports } from "../wasm.mjs" */
/** @import { Arena } from "./arena.mjs" */

/** Up to this many 32-bit words, a plain array is smaller and quicker to make than a typed one. */
const MAX_PLAIN_WORDS = 16;

/** The value of a location's `arena` and `adapter` while its cells are evicted. */
const NOWHERE = /** @type {never} */ (undefined);

export class ArrayLocation {
  /**
   * Makes the location of an array of zeros that is in no arena yet.
   * @param {number} size
   * @param {number} signed 1 or 0
   * @param {number} serial the array's number in order of creation, which is also its hash code
   */
  constructor(size, signed, serial) {
    /** The cells' address in wasm memory, or a file's handle. It is 0 while they are evicted. */
    this.base = 0;
    this.size = size;
    this.signed = signed;
    /** @type {Arena} */
    this.arena = NOWHERE;
    /** @type {Exports} the arena's functions, kept here to save a step in every operation */
    this.adapter = NOWHERE;
    /** The array's position in its region of the cache, or in its pool's directory. */
    this.entry = 0;
    this.serial = serial;
    /**
     * The evicted cells as 32-bit words, without the zero cells at either end. If only one cell
     * is left and it fits in 32 bits, this is its value. For an array that was never used it is
     * undefined. A young array keeps this copy while it is in the cache, so that its next
     * eviction can write over the copy and allocate nothing.
     * @type {number | number[] | Int32Array | undefined}
     */
    this.saved = undefined;
    /** The cell at which `saved` starts. */
    this.savedAt = 0;
  }

  /**
   * Copies the cells into a wasm memory at `base`, where the memory must hold zeros.
   * @param {Arena} arena
   * @param {Int32Array} words a view of the arena's whole memory
   * @param {number} base
   * @param {number} entry
   * @param {boolean} isYoung
   * @returns {void}
   */
  enter(arena, words, base, entry, isYoung = false) {
    const { saved } = this;
    const at = (base >>> 2) + this.savedAt * 2;
    if (typeof saved === "number") {
      words[at] = saved;
      words[at + 1] = saved >> 31;
    } else if (saved !== undefined) {
      words.set(saved, at);
    }
    if (!isYoung) this.saved = undefined;
    this.moveTo(arena, base);
    this.entry = entry;
  }

  /**
   * Records that the cells are now at `base` in `arena`. It copies nothing.
   * @param {Arena} arena
   * @param {number} base
   * @returns {void}
   */
  moveTo(arena, base) {
    this.adapter = arena.adapter;
    this.arena = arena;
    this.base = base;
  }

  /**
   * Copies the cells out of the cache, and leaves zeros in their place. If there is no memory for
   * the copy, this throws `NoMemory` and changes nothing.
   * @param {Int32Array} words a view of the cache's whole memory
   * @returns {void}
   */
  leave(words) {
    const { adapter, base, size } = this;
    const end = size === 1 ? 1 : Math.max(size - adapter.trailing_zeros(base, size), 1);
    const start = end === 1 ? 0 : adapter.leading_zeros(base, end);
    const at = (base >>> 2) + start * 2;
    const count = (end - start) * 2;
    if (count === 2 && words[at + 1] === words[at] >> 31) {
      this.saved = words[at];
      words[at] = 0;
      words[at + 1] = 0;
    } else {
      this.saved = copy(words, at, count, this.saved);
      adapter.erase(at * 4, end - start);
    }
    this.savedAt = start;
    this.arena = NOWHERE;
    this.adapter = NOWHERE;
    this.base = 0;
  }
}

/**
 * Copies `count` words, starting at the word `at`, to a value on the JavaScript heap.
 * @param {Int32Array} words
 * @param {number} at
 * @param {number} count
 * @param {unknown} earlier the previous copy, which is written over if it has the same length
 * @returns {number[] | Int32Array}
 */
function copy(words, at, count, earlier) {
  if (earlier instanceof Int32Array && earlier.length === count) {
    earlier.set(words.subarray(at, at + count));
    return earlier;
  }
  if (count > MAX_PLAIN_WORDS) {
    try {
      return words.slice(at, at + count);
    } catch (cause) {
      throw new NoMemory(cause);
    }
  }
  const few = new Array(count);
  for (let index = 0; index < count; index++) few[index] = words[at + index];
  return few;
}
