// What differs on a browser's main thread. The same file is the worker.

import {
  array,
  assert,
  churn,
  errorName,
  gleam,
  ok,
  run,
  same,
  waiting,
  worker,
} from "../support.mjs";

const ISOLATED = {
  async "a worker shares the array and wakes the page"() {
    const cells = array.new_signed(1);
    const woken = waiting(cells, 0, 0, 60_000);
    const thread = new Worker(import.meta.url, { type: "module" });
    thread.postMessage(ok(worker.share(cells)));
    same([await woken, array.sum(cells)], ["Woken", 42]);
    thread.terminate();
  },

  "churn that keeps small arrays never runs out of memories"() {
    churn(6000);
  },

  "keeping every memory does run out, with an error"() {
    const kept = [];
    while (kept.length < 1000 && gleam.Result$isOk(kept.at(-1) ?? gleam.Result$Ok())) {
      kept.push(array.new$(2 ** 21 + 1, array.Signedness$Signed()));
    }
    same(errorName(kept.at(-1)), "OutOfMemory");
  },
};

const PLAIN = {
  "sharing names the two headers"() {
    const { reason } = gleam.Result$Error$0(worker.share(array.new_signed(1)));
    assert(
      /Cross-Origin-Opener-Policy: same-origin.*Cross-Origin-Embedder-Policy: require-corp/.test(
        reason,
      ),
      reason,
    );
  },
};

if (globalThis.document) {
  await run({
    "a blocking wait is an error"() {
      same(errorName(array.wait(array.new_signed(1), 0, 0, 10)), "CannotBlock");
    },

    async "a wait that does not block works"() {
      const cells = array.new_unsigned(1);
      const woken = waiting(cells, 0, 0, 60_000);
      same(ok(array.notify(cells, 0, 1)), 1);
      same([await woken, await waiting(cells, 0, 0, 5)], ["Woken", "TimedOut"]);
    },

    ...(crossOriginIsolated ? ISOLATED : PLAIN),
  });
} else {
  globalThis.onmessage = ({ data }) => {
    const cells = ok(worker.attach(data));
    ok(array.add(cells, 0, 42));
    ok(array.notify_all(cells, 0));
  };
}
