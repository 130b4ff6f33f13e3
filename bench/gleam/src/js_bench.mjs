// js_bench.mjs SAMPLES: times each case against its baseline, and prints the
// pairs for xtask. With 1 sample, each case runs once and briefly.

import { once } from "node:events";
import process from "node:process";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import * as worker from "../atomic_array/atomic_array/worker.mjs";
import * as array from "../atomic_array/atomic_array.mjs";
import * as builtin from "./builtin.mjs";
import { Result$Ok$0 } from "./gleam.mjs";
import * as jobs from "./jobs.mjs";
import * as loops from "./loops.mjs";

/** @typedef {(count: number) => unknown} Side */

const SAMPLES = Number(process.argv[2]);
const SIZE = 1024;
const LARGE = 2 ** 40;
const LOOPS = { ...loops };

/** @type {(name: string, count: number, units: number, ours: Side, baseline: Side) => void} */
function pair(name, count, units, ours, baseline) {
  const rounds = SAMPLES === 1 ? 1 : count;
  /** @type {(side: Side) => number} */
  const time = (side) => {
    const started = performance.now();
    if (side(rounds) === -1) throw new Error(`${name} failed`);
    return ((performance.now() - started) * 1e6) / rounds / units;
  };
  // The samples below zero let the engine compile both sides.
  for (let sample = SAMPLES === 1 ? 0 : -5; sample < SAMPLES; sample++) {
    const times =
      sample % 2 ? [time(ours), time(baseline)] : [time(baseline), time(ours)].reverse();
    if (sample >= 0) console.log(["pair", name, ...times].join("\t"));
  }
}

/** @type {(name: "add" | "set" | "get" | "get_or" | "exchange" | "sum" | "to_list", count: number, units: number, size?: number, label?: string) => void} */
function loop(name, count, units, size = SIZE, label = name) {
  const [ours, cells] = [array.new_signed(size), builtin.create(size).fill(BigInt(LARGE))];
  array.fill(ours, LARGE);
  pair(
    label,
    count,
    units,
    (rounds) => LOOPS[name](ours, rounds, 0),
    (rounds) => builtin.loops[name](cells, rounds, 0),
  );
}

/** @type {(name: string, units: number, ours: Side, baseline: Side) => void} */
function job(name, units, ours, baseline) {
  if (String(ours(1)) !== String(baseline(1))) throw new Error(`the two ${name} jobs disagree`);
  pair(name, 1, units, ours, baseline);
}

/** @returns {Promise<void>} */
async function threads() {
  const helpers = Array.from({ length: 8 }, () => new Worker(new URL(import.meta.url)));
  const messages = await Promise.all(helpers.map((helper) => once(helper, "message")));
  const [ours, cells] = [array.new_signed(1), builtin.create(1)];
  const shared = Result$Ok$0(worker.share(ours));
  /** @type {(message: object, count: number) => number} */
  const invite = (message, count) => {
    helpers[0].postMessage({ ...message, count });
    return count;
  };
  pair(
    "wake-up",
    300,
    2,
    (count) => loops.volley(ours, 1, invite({ shared }, count)),
    (count) => builtin.volley(cells, 1, invite({ cells }, count)),
  );

  // Last, since a call site that has seen several pools stays slower.
  const spread = messages.map(([message]) => Result$Ok$0(worker.attach(message)));
  const builtins = spread.map(() => builtin.create(SIZE));
  /** @type {Side} */
  const addToOurs = (count) => {
    for (; count > 0; count--) array.add(spread[count % 8], count % SIZE, LARGE);
  };
  /** @type {Side} */
  const addToBuiltins = (count) => {
    for (; count > 0; count--) Atomics.add(builtins[count % 8], count % SIZE, BigInt(LARGE));
  };
  pair("add to arrays of 8 threads", 300_000, 1, addToOurs, addToBuiltins);
  await Promise.all(helpers.map((helper) => helper.terminate()));
}

if (isMainThread) {
  for (const name of /** @type {const} */ (["add", "set", "get_or"])) loop(name, 500_000, 1);
  for (const name of /** @type {const} */ (["get", "exchange"])) loop(name, 50_000, 1);
  for (const name of /** @type {const} */ (["sum", "to_list"])) loop(name, 500, SIZE);
  job("Bloom filter", 200_000, jobs.bloom_by_calls, builtin.bloom);
  job("histogram", 500_000, jobs.histogram_by_calls, builtin.histogram);
  pair(
    "new",
    10_000,
    1,
    (count) => loops.new$(undefined, count),
    (count) => {
      let last;
      for (; count > 0; count--) last = builtin.create(1);
      return last;
    },
  );
  for (const exponent of [3, 6, 7])
    loop("sum", exponent === 3 ? 500 : 1, 10 ** exponent, 10 ** exponent, `sum of 10^${exponent}`);
  await threads();
} else {
  parentPort?.postMessage(Result$Ok$0(worker.share(array.new_signed(SIZE))));
  parentPort?.on("message", ({ shared, cells, count }) => {
    if (cells) builtin.volley(cells, 0, count);
    else loops.volley(Result$Ok$0(worker.attach(shared)), 0, count);
  });
}
