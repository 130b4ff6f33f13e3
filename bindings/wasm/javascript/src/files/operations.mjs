// Opening, copying and flushing files, and passing them to other threads.

import { FileError$CannotCreate } from "atomic_array/file";
import { AtomicArray, allocate, locationOf, merge, signedFlag } from "engine";
import { Result$Error, Result$Ok } from "gleam";
import { strict } from "../operations/values.mjs";
import { FileArena, fileArena } from "./arena.mjs";
import { fileError } from "./errors.mjs";

/** @import { Signedness$ } from "atomic_array" */
/** @import { FileError$ } from "atomic_array/file" */
/** @import { Result } from "gleam" */
/** @import { Addon, Failure, Opened } from "./addon.mjs" */

/**
 * An array in a file, in the form that crosses to another thread of this process.
 * @typedef {object} SharedFile
 * @property {number} handle
 * @property {unknown} library identifies the loaded addon, within which alone the handle is valid
 */

/** The core's code for the operation `Add`. */
const ADD = 0;

/**
 * Loads the addon if need be, and opens a file with it.
 * @param {(addon: Addon) => Opened | Failure} open
 * @returns {AtomicArray | Failure}
 */
export function openWith(open) {
  const arena = fileArena();
  if (typeof arena === "string") return { error: "Unsupported", detail: arena };
  const opened = open(arena.addon);
  return "error" in opened ? opened : arena.adopt(opened);
}

/**
 * The Gleam result for what `openWith` gave.
 * @param {AtomicArray | Failure} opened
 * @param {number} size the size that was asked for, or 0
 * @returns {Result<AtomicArray, FileError$>}
 */
const resultOf = (opened, size) =>
  opened instanceof AtomicArray ? Result$Ok(opened) : Result$Error(fileError(opened, size));

/**
 * Opens the array at `path`, or creates it.
 * @param {string} path
 * @param {number} size
 * @param {Signedness$} signedness
 * @param {number} permissions
 * @returns {Result<AtomicArray, FileError$>}
 */
export function open(path, size, signedness, permissions) {
  const signed = signedFlag(signedness);
  return resultOf(
    openWith((addon) => addon.file_open(path, strict(size), signed, strict(permissions))),
    size,
  );
}

/**
 * Opens the array at `path`, whatever its size and signedness.
 * @param {string} path
 * @returns {Result<AtomicArray, FileError$>}
 */
export function open_existing(path) {
  return resultOf(
    openWith((addon) => addon.file_open_existing(path)),
    0,
  );
}

/**
 * Copies the array at `path` into a new array in wasm memory, which is quicker to use than the
 * addon's memory and is freed as other arrays are.
 * @param {string} path
 * @returns {Result<AtomicArray, FileError$>}
 */
export function read(path) {
  const arena = fileArena();
  if (typeof arena === "string") return resultOf({ error: "Unsupported", detail: arena }, 0);
  const opened = arena.addon.file_read(path);
  if ("error" in opened) return resultOf(opened, 0);
  try {
    const copy = allocate(opened.size, opened.signed);
    if (!(copy instanceof AtomicArray)) return Result$Error(FileError$CannotCreate(copy));
    // Adding to zeros copies the cells.
    merge(copy, arena.borrow(opened), ADD);
    return Result$Ok(copy);
  } finally {
    arena.addon.file_close(opened.handle);
  }
}

/**
 * Writes a file's changed pages to the storage device. Does nothing for an array in memory.
 * @param {AtomicArray} array
 * @returns {Result<undefined, FileError$>}
 */
export function flush(array) {
  const { arena, base } = locationOf(array);
  const failure = arena instanceof FileArena ? arena.addon.file_flush(base) : undefined;
  return failure === undefined ? Result$Ok(undefined) : Result$Error(fileError(failure, 0));
}

/**
 * The message for an array, if the array is in a file. A message cannot hold a file open, and the
 * sender cannot know when it has been received, so the file stays open until the process ends.
 * @param {AtomicArray} array
 * @returns {SharedFile | undefined}
 */
export function shareFile(array) {
  const { arena, base } = locationOf(array);
  if (!(arena instanceof FileArena)) return undefined;
  return { handle: base, library: arena.addon.file_share(base) };
}

/**
 * The array that a message from `shareFile` names, or nothing if it names none.
 * @param {SharedFile} message
 * @returns {AtomicArray | undefined}
 */
export function attachFile({ handle, library }) {
  if (typeof handle !== "number") return undefined;
  const opened = openWith((addon) => addon.file_attach(handle, library));
  return opened instanceof AtomicArray ? opened : undefined;
}
