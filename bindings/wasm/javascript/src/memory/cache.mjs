// The one memory in which a thread works on arrays that it has never shared.
//
// Such an array may move. It enters the cache when it is used, and later leaves
// for an ordinary value that only its handle holds, which the collector frees
// with the handle. Nothing here could free it instead: finalizers never run
// inside synchronous code.
//
//   | scratch page | young arrays | old arrays, growing up ...
//
// Time is cut into epochs. An array that was made before this epoch is old. All
// that are used in it were alive together at its start, so their region may grow
// without ever passing what was live. The young region is small, and is emptied
// whenever it is full. An epoch ends, and the old region is emptied too, once
// more has been copied for young arrays than that will cost.

import { NoMemory } from "../program.mjs";
import { Arena, PAGE_BYTES, reserve, Scratch } from "./arena.mjs";
import { Place } from "./place.mjs";

/** 16 MiB. A larger array costs too much to move, and has a memory to itself. */
export const LARGEST_CACHED = 2 ** 21;

// Few enough that a short-lived array's handle dies before the collector promotes it.
const YOUNG_ARRAYS = 1024;
const YOUNG_BYTES = 2 ** 21;
const YOUNG_START = PAGE_BYTES;

/** Moving an array costs about as much as this many more bytes would. */
const ARRAY_BYTES = 128;
/** An array's first entry counts this much less, so that mere churn seldom ends an epoch. */
const FIRST_ENTRY_SHIFT = 4;

/** A memory never shrinks, so one with more than this unused is replaced. */
const SPARE_BYTES = 2 ** 25;
/** One old array is watched for each of these, to learn when most have died. */
const SAMPLE_BYTES = 2 ** 18;

/** In pages. A host that reserves the maximum at once may refuse the first. */
const MAXIMUMS = [2 ** 16 - 1, 2 ** 13, 2 ** 10];

const ADDRESS_SPACE =
  ": the host refused to reserve a WebAssembly memory. Under a limit on address space " +
  "(ulimit -v), lift the limit or start Node with --disable-wasm-trap-handler; " +
  "in a browser, keep fewer memories alive";

/** A power of two that no array made for the cache is larger than. */
let largest = 2 ** 12;

/** Two arrays may enter a young region that is all but full. */
const oldStart = () => YOUNG_START + YOUNG_BYTES + 2 * largest * 8;

class Region {
  /** @type {(Place | undefined)[]} */
  places = [];

  /** @param {number} start */
  constructor(start) {
    this.start = start;
    this.top = start;
  }

  /** @returns {number} */
  bytes() {
    return this.top - this.start;
  }

  /** @returns {number} what it would cost to empty, in bytes */
  weight() {
    return this.bytes() + this.places.length * ARRAY_BYTES;
  }

  /**
   * @param {Int32Array} words
   * @returns {void}
   */
  empty(words) {
    const { places } = this;
    for (let entry = 0; entry < places.length; entry++) {
      places[entry]?.leave(words);
      places[entry] = undefined;
    }
    this.places = [];
    this.top = this.start;
  }
}

class Cache extends Arena {
  young = new Region(YOUNG_START);
  old = new Region(oldStart());
  /** The most that the old region has held. */
  peak = 0;
  isClaimed = false;

  /** @param {WebAssembly.Memory} memory */
  constructor(memory) {
    super(memory);
    this.words = new Int32Array(memory.buffer);
    this.scratch = new Scratch(memory, 0);
  }

  /** @override */
  claim() {
    this.demandIdle();
    this.isClaimed = true;
    return this.scratch;
  }

  /** @override */
  release() {
    this.isClaimed = false;
  }

  /**
   * No Gleam value runs code when it is read, but a JavaScript one can, and
   * could move the array that is being written.
   * @returns {void}
   */
  demandIdle() {
    if (this.isClaimed) throw new TypeError("atomic_array: reading an argument used an array");
  }

  /**
   * Grows the memory, if it must and can, until the old region has room.
   * @param {number} bytes
   * @returns {boolean}
   */
  fitsOld(bytes) {
    const { length } = this.words;
    const lacking = this.old.top + bytes - length * 4;
    if (lacking <= 0) return true;
    try {
      this.memory.grow(Math.ceil(Math.max(lacking, length) / PAGE_BYTES));
    } catch {
      return false;
    }
    this.words = new Int32Array(this.memory.buffer);
    return true;
  }
}

/** @type {Cache | undefined} */
let current;
let isRefused = false;
let nextSerial = 0;
/** Arrays with a lower serial are old. */
let epoch = 0;
/** What has been copied for young arrays in this epoch, in bytes. */
let debt = 0;
/** An estimate of the bytes in the old region whose arrays have been collected. */
let dead = 0;

/**
 * This thread's cache. Throws `NoMemory` if there is none to be had.
 * @returns {Cache}
 */
export function cache() {
  current ??= open();
  if (current !== undefined) return current;
  isRefused = true;
  throw new NoMemory(undefined, ADDRESS_SPACE);
}

/** @returns {Cache | undefined} */
function open() {
  for (const maximum of MAXIMUMS) {
    try {
      return new Cache(reserve(oldStart() / PAGE_BYTES, maximum));
    } catch (error) {
      if (!(error instanceof NoMemory)) throw error;
    }
  }
  return undefined;
}

/**
 * What to add to "not enough memory" when the size is not the cause.
 * @returns {string}
 */
export function memory_advice() {
  return isRefused && current === undefined ? ADDRESS_SPACE : "";
}

/**
 * A new array of zeros, which takes no room until it is used.
 * @param {number} size
 * @param {number} signed
 * @returns {Place}
 */
export function newPlace(size, signed) {
  while (largest < size && size <= LARGEST_CACHED) largest *= 2;
  return new Place(size, signed, nextSerial++);
}

/**
 * @param {Cache} arena
 * @param {number} needed the bytes that the next epoch is likely to need
 * @returns {void}
 */
function endEpoch(arena, needed) {
  const { young, old, words } = arena;
  arena.peak = Math.max(arena.peak, old.bytes());
  young.empty(words);
  old.empty(words);
  epoch = nextSerial;
  debt = 0;
  dead = 0;
  if (arena.peak > SPARE_BYTES + 2 * needed) current = open() ?? arena;
}

/**
 * Lets a program that has gone quiet give back what its dropped arrays held.
 * @type {FinalizationRegistry<[number, number]> | undefined}
 */
const deaths =
  globalThis.FinalizationRegistry &&
  new FinalizationRegistry(([enteredIn, bytes]) => {
    if (enteredIn !== epoch || current === undefined) return;
    dead += bytes;
    const live = current.old.bytes() - dead;
    if (dead > SPARE_BYTES + live) endEpoch(current, live);
  });

/**
 * Moves the old region up, for a larger array than the young one has had room for.
 * @param {Cache} arena
 * @returns {Cache}
 */
function widen(arena) {
  endEpoch(arena, arena.old.bytes());
  const emptied = cache();
  if (!emptied.fitsOld(oldStart() - emptied.old.start)) throw new NoMemory(undefined);
  emptied.old = new Region(oldStart());
  return emptied;
}

/**
 * The cache, with room for any two arrays.
 * @returns {Cache}
 */
export function withRoom() {
  const arena = cache();
  arena.demandIdle();
  const { young, old } = arena;
  if (old.start < oldStart()) return widen(arena);
  if (young.bytes() < YOUNG_BYTES && young.places.length < YOUNG_ARRAYS) return arena;
  young.empty(arena.words);
  if (debt > old.weight() + arena.peak / 8) endEpoch(arena, old.bytes());
  return cache();
}

/**
 * Brings in an array that is in no memory. No other array moves.
 * @param {Cache} arena from `withRoom`
 * @param {Place} place
 * @param {object} owner what dies when the array does
 * @returns {void}
 */
export function admit(arena, place, owner) {
  const bytes = place.size * 8;
  const isOld = place.serial < epoch && arena.fitsOld(bytes);
  const region = isOld ? arena.old : arena.young;
  const base = region.top;
  region.top += bytes;
  if (isOld) {
    const samples = Math.floor(region.top / SAMPLE_BYTES) - Math.floor(base / SAMPLE_BYTES);
    if (samples > 0) deaths?.register(owner, [epoch, samples * SAMPLE_BYTES]);
  } else {
    debt += (bytes + ARRAY_BYTES) >> (place.saved === undefined ? FIRST_ENTRY_SHIFT : 0);
  }
  place.enter(arena, arena.words, base, region.places.push(place) - 1, !isOld);
}

/**
 * As `admit`, after making room.
 * @param {Place} place
 * @param {object} owner
 * @returns {void}
 */
export function bringIn(place, owner) {
  admit(withRoom(), place, owner);
}

/**
 * Takes an array out of the cache, if it is there.
 * @param {Place} place
 * @returns {void}
 */
export function evict(place) {
  if (current === undefined || place.arena !== current) return;
  current.demandIdle();
  const { places } = place.base < current.old.start ? current.young : current.old;
  place.leave(current.words);
  places[place.entry] = undefined;
}
