// node memory_test.mjs SCENARIO LIMIT_IN_MIB. One scenario to a process, since
// the peak is the process's own.

import { readFileSync } from "node:fs";
import process from "node:process";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import {
  array,
  assert,
  churn,
  errorName,
  ok,
  run,
  same,
  sleep,
  thrownBy,
  worker,
} from "./support.mjs";

const [scenario, limit] = process.argv.slice(2);
const status = (field) =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync("/proc/self/status", "utf8"))[1]) >>
  10;

/** Each gives the MiB to hold against the limit. */
const SCENARIOS = {
  mixed() {
    const counters = Array.from({ length: 300_000 }, () => array.new_signed(1));
    counters.forEach((counter, index) => {
      ok(array.add(counter, 0, index));
    });
    const table = array.new_unsigned(2 ** 24);
    array.fill(table, 1);
    for (let made = 0; made < 20_000; made++) array.fill(array.new_signed(990 + (made % 20)), made);
    same(
      [array.sum(table), counters.every((counter, index) => array.sum(counter) === index)],
      [2 ** 24, true],
    );
    return status("VmHWM");
  },

  churn() {
    churn(6000);
    return status("VmHWM");
  },

  /** The broken twin of churn, which keeps everything. */
  hoard() {
    const kept = Array.from({ length: 600 }, () => array.new_unsigned(2 ** 17));
    for (const table of kept) array.fill(table, 1);
    return status("VmHWM");
  },

  async receive() {
    const cells = array.new_signed(1);
    const { port1, port2 } = new MessageChannel();
    const receive = async (times) => {
      for (let time = 1; time <= times; time++) {
        port1.postMessage(ok(worker.share(cells)));
        ok(array.add(ok(worker.attach(receiveMessageOnPort(port2).message)), 0, 1));
        if (time % 500 === 0) await sleep(0);
      }
      return status("VmRSS");
    };
    // The first round lets the collector's own heap reach its size.
    const warm = await receive(100_000);
    const growth = (await receive(100_000)) - warm;
    port1.close();
    same(array.sum(cells), 200_000);
    return growth;
  },

  /** Run under a cap on address space, which no wasm memory fits. */
  capped() {
    same(errorName(array.new$(2 ** 27, array.Signedness$Signed())), "OutOfMemory");
    same(
      thrownBy(() => array.new_signed(2 ** 27)),
      "RangeError: there is not enough memory for 134217728 cells",
    );
    return status("VmHWM");
  },
};

await run({
  async [`${scenario} stays under ${limit} MiB`]() {
    const used = await SCENARIOS[scenario]();
    console.log(`# ${scenario}: ${used} MiB`);
    assert(used < Number(limit), `it used ${used} MiB`);
  },
});
