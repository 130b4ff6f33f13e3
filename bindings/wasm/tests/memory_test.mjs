// node memory_test.mjs SCENARIO SCALE [leak]. The package must let go of dropped arrays, so
// a program that collects often stays near what is live. One scenario to a process, since
// the peak is the process's own. With `leak` every array is kept, and the test must fail.

import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { measure, PATTERNS } from "../../../crates/bench/gleam/src/javascript/memory_patterns.mjs";
import { array, assert, ok, run, same, sleep, worker } from "./support.mjs";

const [scenario, scale, leaks] = [process.argv[2], Number(process.argv[3]), process.argv[4]];
const MIB = 2 ** 20;
const residentMib = () => process.memoryUsage.rss() / MIB;

if (!globalThis.Bun) setFlagsFromString("--expose-gc");
const collect = globalThis.Bun ? () => Bun.gc(true) : runInNewContext("gc");

const leaked = [];
let [made, collectedAt] = [0, 0];

function make(size) {
  if (made - collectedAt >= 16) {
    collectedAt = made;
    collect();
  }
  made += (size * 8) / MIB;
  const cells = array.new_signed(size);
  if (leaks) leaked.push(cells);
  return cells;
}

/** Sends each array to this same thread, fills it there, and drops it. */
function receive(times, next) {
  const { port1, port2 } = new MessageChannel();
  for (let time = 1; time <= times; time++) {
    port1.postMessage(ok(worker.share(next())));
    array.fill(ok(worker.attach(receiveMessageOnPort(port2).message)), time);
  }
  port1.close();
}

/** Each gives the MiB that it used, and their bound. */
const SCENARIOS = {
  async "receiving fresh arrays"() {
    function* steps() {
      yield receive(200_000 * scale, () => make(4000));
      return 0;
    }
    return [(await measure(steps(), false)).peak, 256];
  },

  /** A program that drops its arrays and goes quiet. */
  async "giving back"() {
    const idle = residentMib();
    const tables = Array.from({ length: 96 }, () => make(2 ** 17));
    for (const round of [1, 2]) for (const table of tables) array.fill(table, round);
    tables.length = 1;
    for (let tries = 0; tries < 200 && residentMib() - idle >= 48; tries++) {
      collect();
      await sleep(10);
    }
    same(array.sum(tables[0]), 2 * 2 ** 17);
    return [residentMib() - idle, 48];
  },
};

async function pattern(name, turns) {
  const steps = PATTERNS[name]({ ...array, new_signed: make }, scale);
  const { peak, live } = await measure(steps, Boolean(turns));
  return [peak, 2 * live + 128];
}

await run({
  async [`${scenario} stays within its bound`]() {
    const [used, bound] = await (SCENARIOS[scenario]?.() ?? pattern(...scenario.split(", ")));
    console.log(`# ${Math.round(used)} of ${Math.round(bound)} MiB`);
    assert(made > 1.5 * bound, `${made} MiB of arrays are too few to show a leak`);
    assert(used < bound, `it used ${used} MiB of ${bound}`);
  },
});
