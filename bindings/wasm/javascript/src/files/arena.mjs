// The arena of the arrays that are kept in files.
//
// JavaScript never holds a pointer into a file. An array's `base` is a handle, which the addon
// looks up and checks on every call.

import { Arena, ArrayLocation, AtomicArray, PAGE_BYTES, refuse, Scratch } from "engine";
import { loadAddon } from "./loader.mjs";
import { fileWaiting } from "./waiting.mjs";

/** @import { Addon, Opened } from "./addon.mjs" */

export class FileArena extends Arena {
  /** The addon keeps a pointer to this buffer. A shared buffer cannot be detached or moved. */
  #buffer = new SharedArrayBuffer(PAGE_BYTES);
  #scratch = new Scratch(this.#buffer, 0);
  #isClaimed = false;
  /** @type {FinalizationRegistry<number>} closes a handle once its array has been collected */
  #closer;

  /**
   * Connects a newly loaded addon to this thread.
   * @param {Addon} addon
   */
  constructor(addon) {
    super(addon);
    this.addon = addon;
    this.waiting = fileWaiting(addon);
    this.#closer = new FinalizationRegistry(addon.file_close);
    // A blocking wait calls the last function every 100 ms. The call does nothing, but it lets
    // the host stop a worker that has been terminated.
    addon.connect(new Uint8Array(this.#buffer), refuse, () => {});
  }

  /**
   * The array for a file that the addon has opened. The caller must close the handle.
   * @param {Opened} opened
   * @returns {AtomicArray}
   */
  borrow({ handle, size, signed }) {
    const location = new ArrayLocation(size, signed, handle);
    location.moveTo(this, handle);
    return new AtomicArray(location);
  }

  /**
   * The array for a file that the addon has opened. The handle is closed when the array is
   * collected.
   * @param {Opened} opened
   * @returns {AtomicArray}
   */
  adopt(opened) {
    const array = this.borrow(opened);
    this.#closer.register(array, opened.handle);
    return array;
  }

  /**
   * Claims the one scratch page. Only a getter on an argument could ask for it a second time.
   * @override
   * @returns {Scratch}
   */
  claim() {
    if (this.#isClaimed) throw new TypeError("atomic_array: reading an argument used an array");
    this.#isClaimed = true;
    return this.#scratch;
  }

  /**
   * Frees the scratch page for the next bulk operation.
   * @override
   * @returns {void}
   */
  release() {
    this.#isClaimed = false;
  }
}

/** @type {FileArena | undefined} */
let current;

/**
 * This thread's arena of files. The first call loads the addon.
 * @returns {FileArena | string} the arena, or the reason why this host has no files
 */
export function fileArena() {
  if (current !== undefined) return current;
  const addon = loadAddon();
  if (typeof addon === "string") return addon;
  current = new FileArena(addon);
  return current;
}
