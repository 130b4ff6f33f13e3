// An AudioWorklet, which has no `atob`, `crypto`, `TextEncoder` or timers.

import { tour } from "../structures/support.mjs";
import { array, errorName, list, ok, waiting, worker } from "../support.mjs";

async function use(message) {
  const cells = ok(worker.attach(message));
  const made = ok(array.from_list(list([1, 2, 3]), array.Signedness$Signed()));
  tour();
  if (Atomics.waitAsync) await waiting(made, 0, 0, 5);
  ok(array.add(cells, 0, 42));
  return { made: ok(worker.share(made)), blocking: errorName(array.wait(cells, 0, 42, 1)) };
}

registerProcessor(
  "arrays",
  class extends AudioWorkletProcessor {
    constructor() {
      super();
      this.port.onmessage = async ({ data }) =>
        this.port.postMessage(await use(data).catch((error) => ({ failure: String(error) })));
    }

    process() {
      return true;
    }
  },
);
