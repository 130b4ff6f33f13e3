// What differs in a browser. The same file is the worker.

import { hasNoFiles } from "../files/support.mjs";
import { tour } from "../structures/support.mjs";
import {
  array,
  assert,
  errorName,
  gleam,
  list,
  ok,
  run,
  same,
  thrownBy,
  waiting,
  worker,
} from "../support.mjs";

const reply = (port) =>
  new Promise((resolve) => {
    port.onmessage = ({ data }) => resolve(data);
  });

const ISOLATED = {
  async "a worker shares the array and wakes the page"() {
    const cells = array.new_signed(1);
    const woken = waiting(cells, 0, 0, 60_000);
    const thread = new Worker(import.meta.url, { type: "module" });
    thread.postMessage(ok(worker.share(cells)));
    same([await woken, array.sum(cells)], ["Woken", 42]);
    thread.terminate();
  },

  async "an AudioWorklet makes, attaches and shares arrays, and uses the structures"() {
    const [cells, audio] = [array.new_signed(1), new OfflineAudioContext(1, 128, 8000)];
    await audio.audioWorklet.addModule(new URL("./worklet.mjs", import.meta.url));
    const { port } = new AudioWorkletNode(audio, "arrays");
    port.postMessage(ok(worker.share(cells)));
    const { failure, made, blocking } = await reply(port);
    same([failure, blocking, array.sum(cells)], ["", "CannotBlock", 42]);
    same(array.to_list(ok(worker.attach(made))), [1, 2, 3]);
  },

  "churn that keeps small arrays never runs out of memories"() {
    // They would have filled more pools of 32 MiB than a browser has memories.
    const kept = Array.from({ length: 1100 }, (_, number) => {
      for (const size of [2 ** 21, 2 ** 21]) array.new_unsigned(size);
      ok(array.add(array.new_unsigned(2 ** 17), number, 1));
      return ok(array.from_list(list(Array(600).fill(number)), array.Signedness$Signed()));
    });
    assert(
      kept.every((cells, number) => array.sum(cells) === 600 * number),
      "cells were lost",
    );
  },

  "nor do large arrays that are dropped"() {
    for (let made = 0; made < 200; made++) ok(array.add(array.new_signed(2 ** 21 + 1), made, 1));
  },

  "keeping every memory does run out, with an error"() {
    const kept = [];
    while (kept.length < 20_000 && gleam.Result$isOk(kept.at(-1) ?? gleam.Result$Ok())) {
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
    "the structures work": tour,

    "opening a file gives the cause": () => hasNoFiles(/Only Node, Deno and Bun/),

    "a blocking wait is an error"() {
      same(errorName(array.wait(array.new_signed(1), 0, 0, 10)), "CannotBlock");
    },

    async "a wait that does not block works"() {
      const cells = array.new_unsigned(1);
      const woken = waiting(cells, 0, 0, 60_000);
      same(ok(array.notify(cells, 0, 1)), 1);
      same([await woken, await waiting(cells, 0, 0, 5)], ["Woken", "TimedOut"]);
    },

    async "a Content Security Policy that forbids wasm is named"() {
      const thread = new Worker(`${import.meta.url}?strict`, { type: "module" });
      const thrown = await reply(thread);
      assert(/Content Security Policy must have 'wasm-unsafe-eval'/.test(thrown), thrown);
      thread.terminate();
    },

    ...(crossOriginIsolated ? ISOLATED : PLAIN),
  });
} else if (import.meta.url.endsWith("?strict")) {
  postMessage(String(thrownBy(() => array.new_signed(1))));
} else {
  globalThis.onmessage = ({ data }) => {
    const cells = ok(worker.attach(data));
    ok(array.add(cells, 0, 42));
    ok(array.notify_all(cells, 0));
  };
}
