// js_memory.mjs SCALE CASE: the peak of one pattern, on our arrays and on the built-in
// ones. Each side gets a process, since a peak is the process's own.

import { fork } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import * as array from "../../atomic_array/atomic_array.mjs";
import { arrays } from "./builtin.mjs";
import { measure, PATTERNS } from "./memory_patterns.mjs";
import { report } from "./timing.mjs";

/** @import { Pattern } from "./memory_patterns.mjs" */

const ALLOWANCE_MIB = 128;

/** @type {Record<string, Pattern>} */
const CASES = {
  "keep 1 array in 700": PATTERNS.survivors,
  "drop arrays of 1 MiB": PATTERNS["1 MiB tables"],
  "drop arrays of 16 MiB": PATTERNS["16 MiB tables"],
  "drop arrays of 24 MiB": PATTERNS["24 MiB tables"],
  "drop arrays of 100 MiB": PATTERNS["100 MiB tables"],
  "replace 100 MiB gradually": PATTERNS.turnover,
  "replace 200 MiB at once": PATTERNS.generations,
};

const [scale, name, side] = process.argv.slice(2);

/** @type {(side: string) => Promise<number>} */
async function peakOf(side) {
  const [peak] = await once(fork(process.argv[1], [scale, name, side]), "message");
  return peak;
}

if (side === undefined) {
  report(name, await peakOf("ours"), (await peakOf("built-in")) + ALLOWANCE_MIB);
} else {
  const [, pattern, yielding] = /^memory: (.*?)(, yielding)?$/.exec(name) ?? [];
  const steps = CASES[pattern](side === "ours" ? array : arrays, Number(scale));
  const { peak } = await measure(steps, Boolean(yielding));
  process.send?.(peak, () => process.exit());
}
