// Sending fresh small arrays to a worker, which uses each once and drops it.

import { once } from "node:events";
import { parentPort, Worker, workerData } from "node:worker_threads";
import * as worker from "../../atomic_array/atomic_array/worker.mjs";
import * as array from "../../atomic_array/atomic_array.mjs";
import * as builtin from "./builtin.mjs";
import { unwrap } from "./result.mjs";
import { pair } from "./timing.mjs";

const SIZE = 64;
/** The sender waits after this many, so that messages do not pile up unread. */
const BATCH = 1000;

const ours = () => unwrap(worker.share(array.new_signed(SIZE)));
const start = () => new Worker(new URL(import.meta.url), { workerData: "receiver" });

/** @type {(receiver: Worker, count: number, make: () => unknown) => Promise<void>} */
async function send(receiver, count, make) {
  for (; count > 0; count -= BATCH) {
    for (let left = Math.min(count, BATCH); left > 0; left--) receiver.postMessage(make());
    receiver.postMessage(null);
    await once(receiver, "message");
  }
}

/** @returns {Promise<void>} */
export async function sending() {
  const [first, second] = [start(), start()];
  /** @type {(count: number) => Promise<void>} */
  const baseline = (count) => send(second, count, () => builtin.create(SIZE));
  await pair("send an array to a worker", 5000, 1, (count) => send(first, count, ours), baseline);

  // The least that any message of ours can cost.
  const memory = new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true });
  const bare = () => memory;
  await pair("send a bare wasm memory", 5000, 1, (count) => send(first, count, bare), baseline);
  await Promise.all([first.terminate(), second.terminate()]);
}

if (workerData === "receiver") {
  parentPort?.on("message", (message) => {
    if (message === null) parentPort?.postMessage(null);
    else if (message instanceof BigInt64Array) Atomics.add(message, 0, 1n);
    else if (message instanceof WebAssembly.Memory) new Int32Array(message.buffer)[0]++;
    else array.add(unwrap(worker.attach(message)), 0, 1);
  });
}
