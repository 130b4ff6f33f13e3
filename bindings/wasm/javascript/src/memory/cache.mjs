// The memory manager, and its cache: the one wasm memory in which a thread works on the arrays that
// it has never shared.
//
// ## The problem
//
// Wasm's atomic instructions reach only a wasm memory, and a host allows few of those (124 in
// Chromium), so most arrays must share one. But Gleam users never free an array, and the only
// notice that JavaScript gives of a dead object is a finalizer, which never runs inside synchronous
// code. A loop that makes a million short-lived arrays would fill any memory with dead ones.
//
// ## The idea
//
// An array that only one thread has may move. It is copied into the cache when it is used. When the
// cache needs room, the array is copied out again, to an ordinary JavaScript value that only its
// handle refers to. The host's collector frees that value together with the handle, so this code
// never needs to know which arrays are dead. An array that is shared with a worker, or waited on,
// must keep its address, and moves to a pool for good (pool.mjs). An array in a file never moves.
//
// Evicting everything whenever the cache is full would copy long-lived arrays again and again. So,
// as in a generational collector, the cache has two regions, each filled by bumping a pointer:
//
//   | scratch page | young region, 2 MiB or 1,024 arrays | old region, growing up ...
//
// Time is divided into epochs. An array that was made in this epoch is young, and any other is old.
// The young region is evicted whenever it is full. The old region grows instead. That is safe,
// because every old array that is used in an epoch was alive when the epoch began, so the region
// never outgrows what was live then. An epoch ends, and the old region is evicted too, once the
// copying done for young arrays exceeds what that eviction will cost. The cost of evicting old
// arrays is thus bounded by work that has been done anyway.
//
// ## An example
//
// A program makes a table of 2^17 cells (1 MiB), and then makes and uses counters of one cell in a
// loop, and updates the table as it goes. Each move is counted as its bytes plus 128, and an
// array's first entry as a sixteenth of that.
//
// 1. The table and 1,023 counters enter the young region, which is then full. Their cost is
//    65,544 + 1,023 × 8 = 73,728.
// 2. The young region is evicted. Dead counters are now left to the host's collector. The old
//    region is empty, so evicting it costs 0, and the epoch ends. The table is now old.
// 3. At its next use the table enters the old region. Evicting that would cost 1,048,704.
// 4. Each further 1,024 counters fill the young region, at a cost of 8,192, and are evicted while
//    the table stays where it is.
// 5. After 129 such rounds the cost of the young arrays passes 1,048,704, and the epoch ends. The
//    table is copied out, and back in if it is still in use. Had the program dropped it, its
//    megabyte would now be freed.

import { NoMemory } from "../program.mjs";
import { PAGE_BYTES, reserve, Scratch, WasmArena } from "./arena.mjs";
import { ArrayLocation } from "./location.mjs";

/**
 * The most cells that an array in the cache may have, which is 16 MiB of them. A larger array
 * costs too much to move, and gets a pool to itself.
 */
export const MAX_CACHED_SIZE = 2 ** 21;

// The young region is full at either of these limits. It refers to each array in it, so it holds
// few enough that a short-lived array is let go before the host's collector promotes it.
const YOUNG_ARRAYS = 1024;
const YOUNG_BYTES = 2 ** 21;
const YOUNG_START = PAGE_BYTES;

/** The fixed cost of moving one array, as the number of bytes that take as long to copy. */
const MOVE_OVERHEAD_BYTES = 128;
/**
 * An array's first entry counts as a sixteenth of a move. Ending an epoch helps only the arrays
 * that come back, so a stream of arrays that are each used once should seldom end one.
 */
const FIRST_ENTRY_DISCOUNT_SHIFT = 4;

/** A wasm memory never shrinks, so a cache with more than this to spare is replaced. */
const MAX_UNUSED_BYTES = 2 ** 25;
/** One old array in every 256 KiB gets a finalizer, to estimate how much of the region is dead. */
const SAMPLE_BYTES = 2 ** 18;

/**
 * The limits to ask for on the cache's growth: 4 GiB, 512 MiB and 64 MiB. A host that reserves
 * a memory's whole maximum at once may refuse the larger ones.
 */
const MAX_PAGES_TO_TRY = [2 ** 16 - 1, 2 ** 13, 2 ** 10];

const ADDRESS_SPACE_ADVICE =
  ": the host refused to reserve a WebAssembly memory. Under a limit on address space " +
  "(ulimit -v), lift the limit or start Node with --disable-wasm-trap-handler; " +
  "in a browser, keep fewer memories alive";

/** A power of two that is at least the size of every array that has been made for the cache. */
let largestSize = 2 ** 12;

/**
 * The address at which the old region must start. The young region has room beyond its limit for
 * two of the largest arrays, because a merge brings in two arrays after one check for room.
 * @returns {number}
 */
const oldStart = () => YOUNG_START + YOUNG_BYTES + 2 * largestSize * 8;

/** A part of the cache that is filled from its start, and emptied all at once. */
class Region {
  /** @type {(ArrayLocation | undefined)[]} its arrays, with gaps for those that were pinned */
  locations = [];

  /**
   * Makes an empty region at an address.
   * @param {number} start
   */
  constructor(start) {
    this.start = start;
    this.top = start;
  }

  /**
   * How many bytes are in use.
   * @returns {number}
   */
  bytes() {
    return this.top - this.start;
  }

  /**
   * What it would cost to empty the region, in bytes.
   * @returns {number}
   */
  evictionCost() {
    return this.bytes() + this.locations.length * MOVE_OVERHEAD_BYTES;
  }

  /**
   * Copies every array out of the region. `words` is a view of the whole memory.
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
  /** The most bytes that the old region has held, which the memory therefore still occupies. */
  peak = 0;
  /** Whether a bulk operation is using the scratch page. */
  isClaimed = false;

  /**
   * Makes an empty cache in a new memory.
   * @param {WebAssembly.Memory} memory
   */
  constructor(memory) {
    super(memory);
    this.isShared = false;
    this.words = new Int32Array(memory.buffer);
    this.scratch = new Scratch(memory.buffer, 0);
  }

  /**
   * Claims the one scratch page.
   * @override
   * @returns {Scratch}
   */
  claim() {
    this.assertIdle();
    this.isClaimed = true;
    return this.scratch;
  }

  /**
   * Frees the scratch page for the next bulk operation.
   * @override
   * @returns {void}
   */
  release() {
    this.isClaimed = false;
  }

  /**
   * Throws if a bulk operation is in progress. No Gleam value runs code when it is read, but a
   * JavaScript value with a getter can, and that code could move the array that is being written.
   * @returns {void}
   */
  assertIdle() {
    if (this.isClaimed) throw new TypeError("atomic_array: reading an argument used an array");
  }

  /**
   * Grows the memory until the old region has room for `bytes` more, by at least a quarter at a
   * time. Returns false if the host refuses.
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
/** Whether the host has refused this thread even the smallest cache. */
let isRefused = false;
/** Arrays are numbered in the order in which they are made. */
let nextSerial = 0;
/** The serial number of the first array of this epoch. Arrays with lower numbers are old. */
let epoch = 0;
/** The cost, in bytes, of the copying that has been done for young arrays in this epoch. */
let youngCopyCost = 0;
/** An estimate of the bytes in the old region whose arrays have been collected. */
let collectedBytes = 0;

/**
 * This thread's cache, which the first call opens. Throws `NoMemory` if the host refuses it.
 * @returns {Cache}
 */
export function cache() {
  current ??= open();
  if (current !== undefined) return current;
  isRefused = true;
  throw new NoMemory(undefined, ADDRESS_SPACE_ADVICE);
}

/**
 * Makes a new, empty cache, or gives nothing if the host refuses.
 * @returns {Cache | undefined}
 */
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
 * The text to add to "not enough memory" when the host has refused even the cache. The size that
 * was asked for is then not the cause.
 * @returns {string}
 */
export function memory_advice() {
  return isRefused && current === undefined ? ADDRESS_SPACE_ADVICE : "";
}

/**
 * The location of a new array of zeros, which takes no room until it is used.
 * @param {number} size
 * @param {number} signed
 * @returns {ArrayLocation}
 */
export function newLocation(size, signed) {
  while (largestSize < size && size <= MAX_CACHED_SIZE) largestSize *= 2;
  return new ArrayLocation(size, signed, nextSerial++);
}

/**
 * Evicts both regions, and so makes every existing array old. If the memory is far larger than the
 * next epoch needs, it is replaced, since that is the only way to give its pages back.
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
 * Ends the epoch once most of the old region has been collected. Otherwise a program that makes
 * no more arrays would never end it, and never give back the memory of those that it dropped.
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
 * Moves the start of the old region up, because an array has been made that is larger than the
 * young region allows for. Gives the cache, which may be a new one.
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
 * Gives the cache, after making room in it for any two arrays. This may evict other arrays.
 * @returns {Cache}
 */
export function cacheWithRoom() {
  const arena = cache();
  arena.assertIdle();
  const { young, old } = arena;
  if (old.start < oldStart()) return widenYoungRegion(arena);
  if (young.bytes() < YOUNG_BYTES && young.locations.length < YOUNG_ARRAYS) return arena;
  young.empty(arena.words);
  // Ending an epoch may replace the memory. An eighth of the peak is added to the cost, so that a
  // large cache is not replaced the moment that it is nearly empty.
  if (youngCopyCost > old.evictionCost() + arena.peak / 8) endEpoch(arena, old.bytes());
  return cache();
}

/**
 * Copies an evicted or new array into the cache. No other array moves.
 * @param {Cache} arena from `cacheWithRoom`
 * @param {ArrayLocation} location
 * @param {object} owner the array's handle, whose collection means that the array is dead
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
 * Makes room in the cache, and copies an evicted or new array into it.
 * @param {ArrayLocation} location
 * @param {object} owner
 * @returns {void}
 */
export function bringIn(location, owner) {
  admit(cacheWithRoom(), location, owner);
}

/**
 * Copies an array out of the cache, if it is there.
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
