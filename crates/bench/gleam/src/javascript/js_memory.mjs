// js_memory.mjs SCALE CASE: the peak of one pattern, on our arrays and on the built-in
// ones. Each side gets a process, since a peak is the process's own.

import { fork } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import * as array from "../../atomic_array/atomic_array.mjs";
import { arrays } from "./builtin.mjs";
import { measure, PATTERNS } from "./memory_patterns.mjs";
import { report } from "./timing.mjs";

const ALLOWANCE_MIB = 128;

const [scale, name, side] = process.argv.slice(2);

/** @type {(side: string) => Promise<number>} */
async function peakOf(side) {
  const [peak] = await once(fork(process.argv[1], [scale, name, side]), "message");
  return peak;
}

if (side === undefined) {
  report(name, await peakOf("ours"), (await peakOf("built-in")) + ALLOWANCE_MIB);
} else {
  const [, pattern, turns] = /^memory: (.*?)(, in turns)?$/.exec(name) ?? [];
  const steps = PATTERNS[pattern](side === "ours" ? array : arrays, Number(scale));
  const { peak } = await measure(steps, Boolean(turns));
  process.send?.(peak, () => process.exit());
}
