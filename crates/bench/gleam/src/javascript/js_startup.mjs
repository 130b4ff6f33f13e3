// js_startup.mjs SAMPLES: what a new process pays: the import, the first array, and each small array.

import process from "node:process";
import { IS_QUICK } from "./timing.mjs";

/** @type {(name: string, value: number) => void} */
const report = (name, value) => console.log(`figure\t${name}\t${value}`);

// Warms the module loader, as a program's own first module would.
await import("../gleam.mjs");
const started = performance.now();
const array = await import("../../atomic_array/atomic_array.mjs");
const imported = performance.now();
array.add(array.new_signed(1), 0, 1);
const used = performance.now();
report("import and first array, ms", used - started);
report("import, ms", imported - started);
report("first array, ms", used - imported);

/** @type {unknown[]} */
const kept = [];
const count = IS_QUICK ? 1000 : 100_000;
/** @type {(make: () => unknown) => number} */
function bytesEach(make) {
  const before = process.memoryUsage.rss();
  for (let made = 0; made < count; made++) kept.push(make());
  return (process.memoryUsage.rss() - before) / count;
}
report(
  "bytes per size-1 array",
  bytesEach(() => array.new_signed(1)),
);
report(
  "bytes per built-in size-1 array",
  bytesEach(() => new BigInt64Array(new SharedArrayBuffer(8))),
);
