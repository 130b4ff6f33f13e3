// Node's side of system.gleam.

import { closeSync, openSync, readSync } from "node:fs";
import process from "node:process";
import { Worker } from "node:worker_threads";
import { share } from "../../../atomic_array/atomic_array/worker.mjs";
import { BitArray$BitArray, Result$Ok$0 } from "../../gleam.mjs";

/** @import { AtomicArray$ } from "../../../atomic_array/atomic_array.mjs" */
/** @import { BitArray } from "../../gleam.mjs" */

/**
 * Runs `job` in `count` worker threads, and then calls `next`. `share` turns the array into a
 * value that can be sent to a thread, where system_worker.mjs turns it back.
 * @param {number} count
 * @param {string} module
 * @param {(array: AtomicArray$, worker: number) => void} job
 * @param {AtomicArray$} array
 * @param {() => void} next
 * @returns {void}
 */
export function in_parallel(count, module, job, array, next) {
  const shared = Result$Ok$0(share(array));
  let running = count;
  for (let worker = 0; worker < count; worker++) {
    const workerData = { shared, module, job: job.name, worker };
    const thread = new Worker(new URL("./system_worker.mjs", import.meta.url), { workerData });
    thread.on("exit", () => --running === 0 && next());
  }
}

/**
 * Gives the path in the environment variable `FILE`.
 * @returns {string}
 */
export function file() {
  if (!process.env.FILE) throw new Error("set FILE to a path");
  return process.env.FILE;
}

/**
 * Reads up to `length` bytes of a file.
 * @param {string} path
 * @param {number} offset
 * @param {number} length
 * @returns {BitArray}
 */
export function read(path, offset, length) {
  const [descriptor, bytes] = [openSync(path, "r"), new Uint8Array(length)];
  const count = readSync(descriptor, bytes, 0, length, offset);
  closeSync(descriptor);
  return BitArray$BitArray(bytes.subarray(0, count), count * 8, 0);
}

/**
 * Reads the clock in milliseconds.
 * @returns {number}
 */
export function milliseconds() {
  return Date.now();
}

/**
 * Writes a line to standard output.
 * @param {string} line
 * @returns {void}
 */
export function print(line) {
  console.log(line);
}

/**
 * Writes a number in decimal.
 * @param {number} number
 * @returns {string}
 */
export function digits(number) {
  return String(number);
}
