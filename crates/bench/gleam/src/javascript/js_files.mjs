// js_files.mjs SAMPLES: times operations on a file against the same operations in wasm memory.
//
// Each side runs in a worker thread of its own, with its own copy of the package. In one thread
// the package's call sites would see both kinds of array, which could slow the baseline down.

import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import * as file from "../../atomic_array/atomic_array/file.mjs";
import * as limiter from "../../atomic_array/atomic_array/limiter.mjs";
import * as metrics from "../../atomic_array/atomic_array/metrics.mjs";
import * as array from "../../atomic_array/atomic_array.mjs";
import { Result$isOk, toList } from "../gleam.mjs";
import { CLIENTS, HOUR, openLimiter, POINTS, takeInTurn } from "./js_files_limiter.mjs";
import { unwrap } from "./result.mjs";
import { pair } from "./timing.mjs";

/** @import { Side } from "./timing.mjs" */

const CALLS = 200_000;
const SERIES = 256;

/**
 * Prepares takes from many keys.
 * @param {string | undefined} path the file to use, or none for wasm memory
 * @returns {Side}
 */
function takes(path) {
  const limits = path ? openLimiter(path) : unwrap(limiter.new$(2 * CLIENTS, POINTS, HOUR, POINTS));
  return (count) => takeInTurn(limits, count);
}

/**
 * Prepares increments of a counter with three labels.
 * @param {string | undefined} path the file to use, or none for wasm memory
 * @returns {Side}
 */
function increments(path) {
  const registry = unwrap(path ? metrics.open_file(path, 1000) : metrics.new$(1000));
  const names = toList(["method", "path", "status"]);
  const hits = unwrap(metrics.counter(registry, "hits_total", "Hits.", names));
  // The values are parsed from text, so that they are flat strings, as a request's are.
  const series = Array.from({ length: SERIES }, (_, number) =>
    toList(JSON.parse(`["GET", "/api/items/${number >> 2}", "${200 + (number % 4)}"]`)),
  );
  return (count) => {
    for (; count > 0; count--)
      if (!Result$isOk(metrics.increment(hits, series[count % SERIES], 1))) return -1;
  };
}

/**
 * Prepares additions to one cell.
 * @param {string | undefined} path the file to use, or none for wasm memory
 * @returns {Side}
 */
function additions(path) {
  const cells = path ? unwrap(file.open(path, 1, array.Signedness$Signed())) : array.new_signed(1);
  return (count) => {
    for (; count > 0; count--) if (!Result$isOk(array.add(cells, 0, 1))) return -1;
  };
}

/** @type {Record<string, (path: string | undefined) => Side>} */
const CASES = {
  "limiter by key, in a file": takes,
  "metrics increment, in a file": increments,
  "add, in a file": additions,
};

/**
 * Gives a side that has a worker thread do the work.
 * @param {Worker} worker
 * @returns {Side}
 */
function through(worker) {
  return async (count) => {
    worker.postMessage(count);
    const [result] = await once(worker, "message");
    return result;
  };
}

if (isMainThread) {
  const folder = mkdtempSync(join(tmpdir(), "atomic-array-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  for (const [number, name] of Object.keys(CASES).entries()) {
    const [onFile, inMemory] = [join(folder, `${number}.aarray`), undefined].map(
      (path) =>
        new Worker(new URL(import.meta.url), {
          argv: process.argv.slice(2),
          workerData: { name, path },
        }),
    );
    await pair(name, CALLS, 1, through(onFile), through(inMemory));
    await Promise.all([onFile.terminate(), inMemory.terminate()]);
  }
} else {
  const side = CASES[workerData.name](workerData.path);
  parentPort?.on("message", (count) => parentPort?.postMessage(side(count)));
}
