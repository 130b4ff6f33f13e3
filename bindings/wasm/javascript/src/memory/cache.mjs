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
import { PAGE_BYTES, reserve, Scratch, WasmArena } from "./arena.mjs";
import { ArrayLocation } from "./location.mjs";

/** 16 MiB. A larger array costs too much to move, and has a memory to itself. */
export const MAX_CACHED_SIZE = 2 ** 21;

// Few enough that a short-lived array's handle dies before the collector promotes it.
const YOUNG_ARRAYS = 1024;
const YOUNG_BYTES = 2 ** 21;
const YOUNG_START = PAGE_BYTES;

/** Moving an array costs about as much as this many more bytes would. */
const MOVE_OVERHEAD_BYTES = 128;
/** An array's first entry counts this much less, so that mere churn seldom ends an epoch. */
const FIRST_ENTRY_DISCOUNT_SHIFT = 4;

/** A memory never shrinks, so one with more than this unused is replaced. */
const MAX_UNUSED_BYTES = 2 ** 25;
/** One old array is watched for each of these, to learn when most have died. */
const SAMPLE_BYTES = 2 ** 18;

/** In pages. A host that reserves the maximum at once may refuse the first. */
const MAX_PAGES_TO_TRY = [2 ** 16 - 1, 2 ** 13, 2 ** 10];

const ADDRESS_SPACE_ADVICE =
  ": the host refused to reserve a WebAssembly memory. Under a limit on address space " +
  "(ulimit -v), lift the limit or start Node with --disable-wasm-trap-handler; " +
  "in a browser, keep fewer memories alive";

/** A power of two that no array made for the cache is larger than. */
let largestSize = 2 ** 12;

/** Two arrays may enter a young region that is all but full. */
const oldStart = () => YOUNG_START + YOUNG_BYTES + 2 * largestSize * 8;

class Region {
  /** @type {(ArrayLocation | undefined)[]} */
  locations = [];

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
  evictionCost() {
    return this.bytes() + this.locations.length * MOVE_OVERHEAD_BYTES;
  }

  /**
   * @param {Int32Array} words
   * @returns {void}
   */
  empty(words) {
    const { locations } = this;
    for (let entry = 0; entry < locations.length; entry++) {
      locations[entry]?.leave(words);
      locations[entry] = undefined;
    }
    this.locations = [];
    this.top = this.start;
  }
}

class Cache extends WasmArena {
  young = new Region(YOUNG_START);
  old = new Region(oldStart());
  /** The most that the old region has held. */
  peak = 0;
  isClaimed = false;

  /** @param {WebAssembly.Memory} memory */
  constructor(memory) {
    super(memory);
    this.isShared = false;
    this.words = new Int32Array(memory.buffer);
    this.scratch = new Scratch(memory.buffer, 0);
  }

  /** @override */
  claim() {
    this.assertIdle();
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
  assertIdle() {
    if (this.isClaimed) throw new TypeError("atomic_array: reading an argument used an array");
  }

  /**
   * Grows the memory, if it must and can, until the old region has room.
   * @param {number} bytes
   * @returns {boolean}
   */
  makeOldRoom(bytes) {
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
let youngCopyCost = 0;
/** An estimate of the bytes in the old region whose arrays have been collected. */
let collectedBytes = 0;

/**
 * This thread's cache. Throws `NoMemory` if there is none to be had.
 * @returns {Cache}
 */
export function cache() {
  current ??= open();
  if (current !== undefined) return current;
  isRefused = true;
  throw new NoMemory(undefined, ADDRESS_SPACE_ADVICE);
}

/** @returns {Cache | undefined} */
function open() {
  for (const maximum of MAX_PAGES_TO_TRY) {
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
  return isRefused && current === undefined ? ADDRESS_SPACE_ADVICE : "";
}

/**
 * A new array of zeros, which takes no room until it is used.
 * @param {number} size
 * @param {number} signed
 * @returns {ArrayLocation}
 */
export function newLocation(size, signed) {
  while (largestSize < size && size <= MAX_CACHED_SIZE) largestSize *= 2;
  return new ArrayLocation(size, signed, nextSerial++);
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
  youngCopyCost = 0;
  collectedBytes = 0;
  if (arena.peak > MAX_UNUSED_BYTES + 2 * needed) current = open() ?? arena;
}

/**
 * Lets a program that has gone quiet give back what its dropped arrays held.
 * @type {FinalizationRegistry<[number, number]> | undefined}
 */
const collectedSamples =
  globalThis.FinalizationRegistry &&
  new FinalizationRegistry(([enteredIn, bytes]) => {
    if (enteredIn !== epoch || current === undefined) return;
    collectedBytes += bytes;
    const live = current.old.bytes() - collectedBytes;
    if (collectedBytes > MAX_UNUSED_BYTES + live) endEpoch(current, live);
  });

/**
 * Moves the old region up, for a larger array than the young one has had room for.
 * @param {Cache} arena
 * @returns {Cache}
 */
function widenYoungRegion(arena) {
  endEpoch(arena, arena.old.bytes());
  const emptied = cache();
  if (!emptied.makeOldRoom(oldStart() - emptied.old.start)) throw new NoMemory(undefined);
  emptied.old = new Region(oldStart());
  return emptied;
}

/**
 * The cache, with room for any two arrays.
 * @returns {Cache}
 */
export function cacheWithRoom() {
  const arena = cache();
  arena.assertIdle();
  const { young, old } = arena;
  if (old.start < oldStart()) return widenYoungRegion(arena);
  if (young.bytes() < YOUNG_BYTES && young.locations.length < YOUNG_ARRAYS) return arena;
  young.empty(arena.words);
  if (youngCopyCost > old.evictionCost() + arena.peak / 8) endEpoch(arena, old.bytes());
  return cache();
}

/**
 * Brings in an array that is in no memory. No other array moves.
 * @param {Cache} arena from `cacheWithRoom`
 * @param {ArrayLocation} location
 * @param {object} owner what dies when the array does
 * @returns {void}
 */
export function admit(arena, location, owner) {
  const bytes = location.size * 8;
  const isOld = location.serial < epoch && arena.makeOldRoom(bytes);
  const region = isOld ? arena.old : arena.young;
  const base = region.top;
  region.top += bytes;
  if (isOld) {
    const samples = Math.floor(region.top / SAMPLE_BYTES) - Math.floor(base / SAMPLE_BYTES);
    if (samples > 0) collectedSamples?.register(owner, [epoch, samples * SAMPLE_BYTES]);
  } else {
    youngCopyCost +=
      (bytes + MOVE_OVERHEAD_BYTES) >>
      (location.saved === undefined ? FIRST_ENTRY_DISCOUNT_SHIFT : 0);
  }
  location.enter(arena, arena.words, base, region.locations.push(location) - 1, !isOld);
}

/**
 * As `admit`, after making room.
 * @param {ArrayLocation} location
 * @param {object} owner
 * @returns {void}
 */
export function bringIn(location, owner) {
  admit(cacheWithRoom(), location, owner);
}

/**
 * Takes an array out of the cache, if it is there.
 * @param {ArrayLocation} location
 * @returns {void}
 */
export function evict(location) {
  if (current === undefined || location.arena !== current) return;
  current.assertIdle();
  const { locations } = location.base < current.old.start ? current.young : current.old;
  location.leave(current.words);
  locations[location.entry] = undefined;
}
