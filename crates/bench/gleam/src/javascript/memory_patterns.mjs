// Ways of making and keeping arrays, for the benchmark and for bindings/wasm/tests. Each
// yields wherever a server would return to its event loop, and gives the most
// bytes that were live at once. `scale` is 1 in the benchmark.

import { existsSync, readFileSync } from "node:fs";
import process from "node:process";

/** @typedef {Record<"new_signed" | "fill" | "add" | "sum" | "size", (...values: any[]) => any>} Arrays */
/** @typedef {(array: Arrays, scale: number) => Generator<undefined, number>} Pattern */

const MIB = 2 ** 20;
const SIZES = [1, 8, 64, 300, 1057, 4000];

/** @type {(seed: number) => number} */
export const nextRandom = (seed) => (seed * 48271) % 2147483647;

/** @type {(array: Arrays, size: number, value: number) => any} */
function filled(array, size, value) {
  const cells = array.new_signed(size);
  array.fill(cells, value);
  return cells;
}

/** @type {(size: number, count: number) => Pattern} */
const churn = (size, count) =>
  function* (array, scale) {
    for (let made = 1; made <= count * scale; made++) {
      filled(array, size, made);
      yield;
    }
    return size * 8;
  };

/** @type {Record<string, Pattern>} */
export const PATTERNS = {
  /** One array in 700 is kept. */
  *survivors(array, scale) {
    const kept = [];
    for (let made = 1, seed = 1; made <= 600_000 * scale; made++, seed = nextRandom(seed)) {
      const cells = filled(array, SIZES[seed % SIZES.length], 1);
      if (made % 700 !== 0) continue;
      kept.push(cells);
      yield;
    }
    if (kept.some((cells) => array.sum(cells) !== array.size(cells))) throw new Error("cells lost");
    return kept.reduce((bytes, cells) => bytes + array.size(cells) * 8, 0);
  },

  "1 MiB tables": churn(2 ** 17, 2000),
  "16 MiB tables": churn(2 ** 21, 100),
  "24 MiB tables": churn(3 * 2 ** 20, 100),
  "100 MiB tables": churn(100 * 2 ** 17, 20),

  /** 100 MiB of arrays are in constant use, and are replaced one by one. */
  *turnover(array, scale) {
    const live = Array.from({ length: Math.ceil(26_000 * scale) }, () => filled(array, 500, 1));
    for (let step = 1, seed = 1; step <= 1_000_000 * scale; step++, seed = nextRandom(seed)) {
      if (step % 5 === 0) live[seed % live.length] = filled(array, 500, 1);
      else array.add(live[seed % live.length], step % 500, 1);
      if (step % 2000 === 0) yield;
    }
    return live.length * 500 * 8;
  },

  /** 200 MiB of arrays are used, then dropped all at once for as many new ones. */
  *generations(array, scale) {
    const count = Math.ceil(65_536 * scale);
    for (let generation = 0, seed = 1; generation < 3; generation++) {
      const live = Array.from({ length: count }, () => filled(array, 400, 1));
      for (let step = 0; step < 6 * count; step++, seed = nextRandom(seed))
        array.add(live[seed % count], 0, 1);
      live.length = 0;
      yield;
    }
    return count * 400 * 8;
  },
};

/** @returns {number} the most MiB that this process has had resident */
export function peakMib() {
  // On Linux, `maxRSS` starts from that of the parent process.
  if (!existsSync("/proc/self/status")) return process.resourceUsage().maxRSS / 1024;
  return Number(/VmHWM:\s+(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) / 1024;
}

/**
 * Runs a pattern, which must be the first thing that this process does.
 * @param {Generator<undefined, number>} steps
 * @param {boolean} inTurns whether the event loop runs between the steps
 * @returns {Promise<{ peak: number, live: number }>} in MiB, the peak above the idle runtime
 */
export async function measure(steps, inTurns) {
  const idle = process.memoryUsage.rss() / MIB;
  for (;;) {
    const { done, value } = steps.next();
    if (done) return { peak: peakMib() - idle, live: value / MIB };
    if (inTurns) await new Promise((resolve) => setTimeout(resolve));
  }
}
