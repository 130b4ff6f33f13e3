// js_memory.mjs SCALE CASE: one case of memory to a process, since the peak is
// the process's own. It prints the peak and its bound as a pair.

import process from "node:process";
import * as array from "../../atomic_array/atomic_array.mjs";
import { relay } from "./js_sending.mjs";
import { PATTERNS, peakAndBound, peakMib } from "./memory_patterns.mjs";
import { report } from "./timing.mjs";

const [scale, name] = [Number(process.argv[2]), process.argv[3]];
const [, pattern, turns] = /^memory: (.*?)(, in turns)?$/.exec(name) ?? [];

if (pattern === "receiving") {
  await relay(2_000_000 * scale);
  report(name, peakMib(), 512);
} else {
  report(name, ...(await peakAndBound(PATTERNS[pattern](array, scale), Boolean(turns))));
}
