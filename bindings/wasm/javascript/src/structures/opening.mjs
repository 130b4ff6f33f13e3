// Opens each structure by its path. The addon creates the file if there is none, and lays the
// structure out or checks the one that is there.

import { Prefer$isGivenRate, Prefer$isStoredRate } from "atomic_array/limiter";
import {
  OpenError$CannotLayOver,
  OpenError$CannotSetRate,
  OpenError$CannotUseFile,
  StructureError$OutOfMemory,
} from "atomic_array/structure";
import { AtomicArray } from "engine";
import { fileError, openWith } from "files";
import { Result$Error, Result$Ok } from "gleam";
import { strict } from "../operations/values.mjs";
import { rateError, structureError } from "./errors.mjs";
import { tryOpenPage } from "./instances.mjs";

/** @import { Prefer$ } from "atomic_array/limiter" */
/** @import { OpenError$ } from "atomic_array/structure" */
/** @import { Result } from "gleam" */
/** @import { Addon, Failure, Opened } from "../files/addon.mjs" */

/**
 * The variant for one of the addon's failures.
 * @param {Failure} failure
 * @returns {OpenError$}
 */
function openError(failure) {
  const { error, detail, size = 0 } = failure;
  if (error === "CannotLayOver") return OpenError$CannotLayOver(structureError(detail, size));
  if (error === "CannotSetRate") return OpenError$CannotSetRate(rateError(detail));
  return OpenError$CannotUseFile(fileError(failure, 0));
}

/**
 * Opens a structure's file with one of the addon's functions.
 * @param {(addon: Addon) => Opened | Failure} open
 * @returns {Result<AtomicArray, OpenError$>}
 */
function openStructure(open) {
  // The key page comes first, so that a lack of memory leaves no new file behind.
  if (!tryOpenPage()) return Result$Error(OpenError$CannotLayOver(StructureError$OutOfMemory()));
  const opened = openWith(open);
  return opened instanceof AtomicArray ? Result$Ok(opened) : Result$Error(openError(opened));
}

/**
 * Opens the Bloom filter at `path`, or creates it.
 * @param {string} path
 * @param {number} capacity
 * @param {number} errorRate
 * @returns {Result<AtomicArray, OpenError$>}
 */
export function bloom_open_file(path, capacity, errorRate) {
  return openStructure((addon) => addon.bloom_open_file(path, strict(capacity), strict(errorRate)));
}

/**
 * Opens the histogram at `path`, or creates it.
 * @param {string} path
 * @param {number} digits
 * @returns {Result<AtomicArray, OpenError$>}
 */
export function histogram_open_file(path, digits) {
  return openStructure((addon) => addon.histogram_open_file(path, strict(digits)));
}

/**
 * Opens the limiter at `path`, or creates it.
 * @param {string} path
 * @param {number} keys
 * @param {number} limit
 * @param {number} period in milliseconds
 * @param {number} burst
 * @param {Prefer$} prefer which rate to keep, if the file has another
 * @returns {Result<AtomicArray, OpenError$>}
 */
export function limiter_open_file(path, keys, limit, period, burst, prefer) {
  const prefersGiven = Prefer$isGivenRate(prefer);
  if (!prefersGiven && !Prefer$isStoredRate(prefer))
    throw new TypeError("atomic_array: expected StoredRate or GivenRate");
  const rate = /** @type {const} */ ([strict(limit), strict(period), strict(burst)]);
  return openStructure((addon) =>
    addon.limiter_open_file(path, strict(keys), ...rate, Number(prefersGiven)),
  );
}

/**
 * Opens the registry at `path`, or creates it.
 * @param {string} path
 * @param {number} series
 * @returns {Result<AtomicArray, OpenError$>}
 */
export function metrics_open_file(path, series) {
  return openStructure((addon) => addon.metrics_open_file(path, strict(series)));
}

/**
 * Opens the registry at `path`, which starts empty unless another process is using it.
 * @param {string} path
 * @param {number} series
 * @returns {Result<AtomicArray, OpenError$>}
 */
export function metrics_open_transient(path, series) {
  return openStructure((addon) => addon.metrics_open_transient(path, strict(series)));
}
