// structure_workers_test.mjs TERMINATIONS: the three structures, shared between threads.

import { once } from "node:events";
import process from "node:process";
import { Worker } from "node:worker_threads";
import { bloom, histogram, limiter } from "./structures/support.mjs";
import { array, assert, list, ok, run, same, waiting, worker } from "./support.mjs";

const share = (cells) => ok(worker.share(cells));

function start(task, argument) {
  const thread = new Worker(new URL("./structures/tasks.mjs", import.meta.url));
  thread.postMessage([task, argument]);
  return thread;
}

function assertHoldsOnly(seen, capacity, keys) {
  const expected = ok(bloom.new$(capacity, 0.01));
  bloom.insert_all(expected, list(keys));
  assert(bloom.to_bit_array(seen).equals(bloom.to_bit_array(expected)), "the bitsets differ");
}

await run({
  async "threads keep their keys apart, and lose no token or value"() {
    const [threads, each, burst] = [3, 10_000, 12_345];
    const limits = ok(limiter.new$(10, 1, 1000, burst));
    const [times, seen] = [ok(histogram.new$(2)), ok(bloom.new$(threads * each, 0.01))];
    const keys = Array.from({ length: threads }, (_, thread) =>
      Array.from({ length: each }, (_, at) => `${thread}é${at}`.repeat(at % 100 ? 4 : 4000)),
    );
    const messages = {
      gate: share(array.new_signed(1)),
      limits: share(limiter.array(limits)),
      times: share(histogram.array(times)),
      seen: share(bloom.array(seen)),
    };
    let [allowed, drained] = [0, 0];
    const race = async (own) => {
      const thread = start("race", { ...messages, threads, keys: own });
      const [reply] = await once(thread, "message");
      allowed += reply.allowed;
      drained += reply.drained;
      await thread.terminate();
    };
    await Promise.all(keys.map(race));
    same([allowed, drained + histogram.count(times)], [burst, threads * each]);
    assertHoldsOnly(seen, threads * each, keys.flat());
  },

  async "a worker that is terminated in a call leaves nothing in the shared memory"() {
    const [seen, begun] = [ok(bloom.new$(30_000, 0.01)), array.new_signed(1)];
    const messages = { gate: share(begun), seen: share(bloom.array(seen)) };
    const key = "k".repeat(100_000);
    bloom.insert(seen, key);
    const memory = () => new Uint8Array(messages.seen.memory.buffer).slice();
    const before = memory();
    for (let left = Number(process.argv[2]); left > 0; left--) {
      ok(array.set(begun, 0, 0));
      const thread = start("forever", { ...messages, key });
      await waiting(begun, 0, 0, 60_000);
      same(array.get_or(begun, 0, 0), 1);
      await thread.terminate();
    }
    ok(array.set(begun, 0, 0));
    const after = memory();
    same(after.length, before.length);
    assert(
      after.every((byte, at) => byte === before[at]),
      "the memory changed",
    );
    bloom.insert(seen, "next");
    assertHoldsOnly(seen, 30_000, [key, "next"]);
  },
});
