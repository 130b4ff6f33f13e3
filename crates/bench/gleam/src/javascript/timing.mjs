// Timing a case against its baseline. A program's first argument is the number of
// samples; with 1, each case runs once and briefly.

import process from "node:process";

/** @typedef {(count: number) => unknown} Side does the work `count` times, or gives -1 */

export const SAMPLES = Number(process.argv[2]);
export const IS_QUICK = SAMPLES === 1;

/** @type {(name: string, ours: number, baseline: number) => void} */
export function report(name, ours, baseline) {
  console.log(["pair", name, ours, baseline].join("\t"));
}

/**
 * Prints each sample's nanoseconds for one unit of work. A side may be asynchronous.
 * @param {string} name
 * @param {number} count
 * @param {number} units how many each of `count` does
 * @param {Side} ours
 * @param {Side} baseline
 * @param {number} most samples, for a case that is long enough to need no warming up
 * @returns {Promise<void>}
 */
export async function pair(name, count, units, ours, baseline, most = Infinity) {
  const rounds = IS_QUICK ? 1 : count;
  /** @type {(side: Side) => Promise<number>} */
  const time = async (side) => {
    const started = performance.now();
    if ((await side(rounds)) === -1) throw new Error(`${name} failed`);
    return ((performance.now() - started) * 1e6) / rounds / units;
  };
  // The samples below zero let the engine compile both sides.
  for (
    let sample = IS_QUICK || most < Infinity ? 0 : -5;
    sample < Math.min(SAMPLES, most);
    sample++
  ) {
    const first = await time(sample % 2 ? ours : baseline);
    const second = await time(sample % 2 ? baseline : ours);
    if (sample >= 0) report(name, sample % 2 ? first : second, sample % 2 ? second : first);
  }
}
