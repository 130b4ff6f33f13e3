import { closeSync, openSync, readSync } from "node:fs";
import process from "node:process";
import { Worker } from "node:worker_threads";
import { share } from "../../../atomic_array/atomic_array/worker.mjs";
import { BitArray$BitArray, Result$Ok$0 } from "../../gleam.mjs";

/** @import { AtomicArray$ } from "../../../atomic_array/atomic_array.mjs" */
/** @import { BitArray } from "../../gleam.mjs" */

/**
 * `share` gives the value to send. system_worker.mjs has the other half.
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

/** @returns {string} */
export function file() {
  if (!process.env.FILE) throw new Error("set FILE to a path");
  return process.env.FILE;
}

/**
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

/** @returns {number} */
export function milliseconds() {
  return Date.now();
}

/** @type {(line: string) => void} */
export const print = console.log;

/** @type {(number: number) => string} */
export const digits = String;
