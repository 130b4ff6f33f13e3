// js_bench.mjs SAMPLES: times each operation against its baseline.

import { once } from "node:events";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import * as worker from "../../atomic_array/atomic_array/worker.mjs";
import * as array from "../../atomic_array/atomic_array.mjs";
import * as loops from "../loops.mjs";
import * as builtin from "./builtin.mjs";
import { unwrap } from "./result.mjs";
import { IS_QUICK, pair } from "./timing.mjs";

/** @import { Side } from "./timing.mjs" */

const SIZE = 1024;
const LARGE = 2 ** 40;
const LOOPS = { ...loops };

/** @type {(name: "add" | "set" | "get" | "get_or" | "exchange" | "sum" | "to_list", count: number, units: number, size?: number, label?: string) => Promise<void>} */
async function loop(name, count, units, size = SIZE, label = name) {
  const [ours, cells] = [array.new_signed(size), builtin.create(size).fill(BigInt(LARGE))];
  array.fill(ours, LARGE);
  await pair(
    label,
    count,
    units,
    (rounds) => LOOPS[name](ours, rounds, 0),
    (rounds) => builtin.loops[name](cells, rounds, 0),
  );
}

/**
 * Times additions at an index that was read from a cell. A JavaScript engine holds such an index
 * as a double, whereas it holds a loop's counter as an integer.
 * @returns {Promise<void>}
 */
async function storedIndex() {
  const [ours, cells] = [array.new_signed(SIZE), builtin.create(SIZE)];
  array.set(ours, 0, 7);
  const index = unwrap(array.get(ours, 0));
  await pair(
    "add at an index read from a cell",
    500_000,
    1,
    (count) => {
      for (; count > 0; count--) array.add(ours, index, LARGE);
    },
    (count) => {
      for (; count > 0; count--) Atomics.add(cells, index, BigInt(LARGE));
    },
  );
}

/** @returns {Promise<void>} */
async function threads() {
  const helpers = Array.from(
    { length: IS_QUICK ? 1 : 8 },
    () => new Worker(new URL(import.meta.url)),
  );
  const messages = await Promise.all(helpers.map((helper) => once(helper, "message")));
  const [ours, cells] = [array.new_signed(1), builtin.create(1)];
  const shared = unwrap(worker.share(ours));
  /** @type {(message: object, count: number) => number} */
  const invite = (message, count) => {
    helpers[0].postMessage({ ...message, count });
    return count;
  };
  await pair(
    "wake-up",
    300,
    2,
    (count) => loops.volley(ours, 1, invite({ shared }, count)),
    (count) => builtin.volley(cells, 1, invite({ cells }, count)),
  );

  const [mixed, plain] = [
    [ours, array.new_signed(1)],
    [cells, builtin.create(1)],
  ];
  await pair(
    "add to shared and unshared",
    300_000,
    1,
    (count) => {
      for (; count > 0; count--) array.add(mixed[count % 2], 0, LARGE);
    },
    (count) => {
      for (; count > 0; count--) Atomics.add(plain[count % 2], 0, BigInt(LARGE));
    },
  );

  // After the others, since a call site that has seen several pools stays slower.
  const spread = Array.from({ length: 8 }, (_, index) =>
    unwrap(worker.attach(messages[index % messages.length][0])),
  );
  const builtins = spread.map(() => builtin.create(SIZE));
  /** @type {Side} */
  const addToOurs = (count) => {
    for (; count > 0; count--) array.add(spread[count % 8], count % SIZE, LARGE);
  };
  /** @type {Side} */
  const addToBuiltins = (count) => {
    for (; count > 0; count--) Atomics.add(builtins[count % 8], count % SIZE, BigInt(LARGE));
  };
  await pair("add to arrays from 8 workers", 300_000, 1, addToOurs, addToBuiltins);
  await Promise.all(helpers.map((helper) => helper.terminate()));
}

if (isMainThread) {
  for (const name of /** @type {const} */ (["add", "set", "get_or"])) await loop(name, 500_000, 1);
  for (const name of /** @type {const} */ (["get", "exchange"])) await loop(name, 50_000, 1);
  for (const name of /** @type {const} */ (["sum", "to_list"])) await loop(name, 500, SIZE);
  await pair(
    "new",
    10_000,
    1,
    (count) => loops.new$(array.new_signed(1), count),
    (count) => {
      let last;
      for (; count > 0; count--) last = builtin.create(1);
      return last;
    },
  );
  await storedIndex();
  await threads();
  for (const exponent of [3, 6, 7]) {
    const size = IS_QUICK ? SIZE : 10 ** exponent;
    await loop("sum", exponent === 3 ? 500 : 1, size, size, `sum of 10^${exponent}`);
  }
} else {
  parentPort?.postMessage(unwrap(worker.share(array.new_signed(SIZE))));
  parentPort?.on("message", ({ shared, cells, count }) => {
    if (cells) builtin.volley(cells, 0, count);
    else loops.volley(unwrap(worker.attach(shared)), 0, count);
  });
}
