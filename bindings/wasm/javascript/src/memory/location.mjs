// Where an array's cells are, and how they leave a wasm memory and come back.

import { NoMemory } from "../program.mjs";

/** @import { Exports } from "../wasm.mjs" */
/** @import { Arena } from "./arena.mjs" */

/** Up to this many 32-bit words, a plain array is smaller and quicker to make than a typed one. */
const MAX_PLAIN_WORDS = 16;

/** What `arena` and `adapter` hold while the cells are in no memory. */
const NOWHERE = /** @type {never} */ (undefined);

export class ArrayLocation {
  /**
   * Makes one that is in no memory yet, and all zeros.
   * @param {number} size
   * @param {number} signed 1 or 0
   * @param {number} serial its number among the arrays of the thread that made it
   */
  constructor(size, signed, serial) {
    /** The cells' address, or 0 while they are in no memory. */
    this.base = 0;
    this.size = size;
    this.signed = signed;
    /** @type {Arena} */
    this.arena = NOWHERE;
    /** @type {Exports} those of the arena */
    this.adapter = NOWHERE;
    /** Its number in the arena's list of arrays. */
    this.entry = 0;
    this.serial = serial;
    /**
     * While in no memory: the 32-bit words from the first cell that is not zero to
     * the last, or the value of a single small one. Nothing if it never was in one.
     * During a short stay it is kept, to be written over when the cells leave.
     * @type {number | number[] | Int32Array | undefined}
     */
    this.saved = undefined;
    /** The cell at which `saved` starts. */
    this.savedAt = 0;
  }

  /**
   * Puts the cells at `base`, where there are zeros.
   * @param {Arena} arena
   * @param {Int32Array} words all of its memory
   * @param {number} base
   * @param {number} entry
   * @param {boolean} isShortStay
   * @returns {void}
   */
  enter(arena, words, base, entry, isShortStay = false) {
    const { saved } = this;
    const at = (base >>> 2) + this.savedAt * 2;
    if (typeof saved === "number") {
      words[at] = saved;
      words[at + 1] = saved >> 31;
    } else if (saved !== undefined) {
      words.set(saved, at);
    }
    if (!isShortStay) this.saved = undefined;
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
   * Takes the cells out of a memory that no other thread has, and leaves zeros.
   * If there is no room for the copy, it throws and changes nothing.
   * @param {Int32Array} words all of that memory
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
 * @param {Int32Array} words
 * @param {number} at
 * @param {number} count
 * @param {unknown} earlier the last copy, which is used again if it is as long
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
