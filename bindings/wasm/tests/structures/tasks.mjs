// What the workers of structure_workers_test.mjs do. Each message names a task.

import { parentPort } from "node:worker_threads";
import { array, ok, worker } from "../support.mjs";
import { bloom, histogram, limiter } from "./support.mjs";

const open = (module, message) => ok(module.open(ok(worker.attach(message))));

const TASKS = {
  /** Starts once all the threads are here, so that they overlap. */
  race({ gate, threads, keys, ...messages }) {
    const [limits, times] = [open(limiter, messages.limits), open(histogram, messages.times)];
    const [seen, arrivals] = [open(bloom, messages.seen), ok(worker.attach(gate))];
    for (let here = ok(array.add_get(arrivals, 0, 1)); here < threads; ) {
      ok(array.wait_forever(arrivals, 0, here));
      here = array.get_or(arrivals, 0, 0);
    }
    ok(array.notify_all(arrivals, 0));
    let [allowed, drained] = [0, 0];
    for (const [index, key] of keys.entries()) {
      bloom.insert(seen, key);
      if (limiter.Decision$isAllowed(limiter.take_at(limits, "all", 1, 1))) allowed++;
      ok(histogram.record(times, index));
      if (index % 500 === 0) drained += histogram.count(ok(histogram.drain(times)));
    }
    return { allowed, drained };
  },

  forever({ gate, seen: message, key }) {
    const [seen, begun] = [open(bloom, message), ok(worker.attach(gate))];
    const own = ok(bloom.from_bit_array(bloom.to_bit_array(seen)));
    for (;;) {
      bloom.insert(seen, key);
      ok(bloom.merge(seen, own));
      if (ok(array.exchange(begun, 0, 1)) === 0) ok(array.notify_all(begun, 0));
    }
  },
};

parentPort.on("message", ([task, argument]) => parentPort.postMessage(TASKS[task](argument)));
