// Waiting on a file, and workers that are terminated while they wait.

import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import {
  addonPath,
  load,
  NOT_EQUAL,
  newPath,
  openArray,
  run,
  sleep,
  TIMED_OUT,
  WOKEN,
} from "./support.mjs";

/** Starts a worker that waits on the file, and gives it once it is about to wait. */
async function waitingWorker(path, blocks) {
  const workerData = { addonPath, path, blocks };
  const worker = new Worker(new URL("./waiting_worker.mjs", import.meta.url), { workerData });
  await once(worker, "message");
  return worker;
}

/** Notifies until a waiter of this thread is woken, and gives how many were woken before it. */
async function waitersAhead(addon, cells) {
  const woken = new Promise((resolve) => addon.wait_enqueue(...cells, 0, 0n, resolve));
  const count = addon.notify(...cells, 0, Number.POSITIVE_INFINITY);
  await woken;
  return count - 1;
}

await run({
  // This test comes first, so that no other thread has loaded the addon when the worker ends.
  async "the addon outlives the only worker that loaded it"() {
    await (await waitingWorker(newPath(), false)).terminate();
    // The thread that watched the file runs on for a quarter of a second.
    await sleep(400);
    assert.equal(load().addon.is_lock_free(), 1);
  },

  "a blocking wait sees another value, or times out"() {
    const { addon } = load();
    const cells = openArray(addon, newPath(), 1);
    assert.equal(addon.wait(...cells, 0, 1n, Number.POSITIVE_INFINITY), NOT_EQUAL);
    for (const milliseconds of [-1, 0, 5, 120]) {
      const started = performance.now();
      assert.equal(addon.wait(...cells, 0, 0n, milliseconds), TIMED_OUT);
      assert.ok(performance.now() - started >= milliseconds - 1);
    }
    assert.equal(addon.notify(...cells, 0, 1), 0);
  },

  async "a notify wakes the oldest waiters, and a cancelled wait is never called back"() {
    const [{ addon }, called] = [load(), []];
    const cells = openArray(addon, newPath(), 1);
    const enqueue = (name) => addon.wait_enqueue(...cells, 0, 0n, () => called.push(name));
    const [cancelled, woken, last] = ["cancelled", "woken", "last"].map(enqueue);
    assert.equal(addon.wait_enqueue(...cells, 0, 1n, assert.fail), 0);
    assert.equal(addon.wait_cancel(cancelled), 1);
    assert.equal(addon.notify(...cells, 0, 1), 1);
    assert.deepEqual([woken, last, last].map(addon.wait_cancel), [0, 1, 0]);
    while (called.length === 0) await sleep(1);
    assert.equal(await waitersAhead(addon, cells), 0);
    assert.deepEqual(called, ["woken"]);
  },

  async "a pending wait outlasts the closing of its handle"() {
    const [{ addon }, path] = [load(), newPath()];
    const cells = openArray(addon, path, 1);
    const woken = new Promise((resolve) => addon.wait_enqueue(...cells, 0, 0n, resolve));
    addon.file_close(cells[0]);
    assert.equal(addon.notify(...openArray(addon, path, 1), 0, 1), 1);
    await woken;
  },

  async "a worker stays alive until it is woken, and then ends"() {
    const [{ addon }, path] = [load(), newPath()];
    const cells = openArray(addon, path, 1);
    for (const blocks of [true, false]) {
      const worker = await waitingWorker(path, blocks);
      const [outcome, ended] = [once(worker, "message"), once(worker, "exit")];
      await sleep(150);
      while (addon.notify(...cells, 0, 1) === 0) await sleep(1);
      assert.deepEqual(await outcome, [blocks ? WOKEN : "woken"]);
      await ended;
    }
  },

  async "a worker that is terminated while it waits gives up its place"() {
    const [{ addon }, path] = [load(), newPath()];
    const cells = openArray(addon, path, 1);
    const waitersLeft = async (blocks, pause) => {
      const worker = await waitingWorker(path, blocks);
      await sleep(30);
      await worker.terminate();
      if (pause > 0) await sleep(pause);
      return waitersAhead(addon, cells);
    };
    if ("Deno" in globalThis) {
      // Deno never stops a blocked worker, and its `terminate` returns before any other has ended.
      assert.ok((await waitersLeft(true, 0)) <= 1);
      for (let pause = 100; (await waitersLeft(false, pause)) > 0; pause *= 4)
        assert.ok(pause < 6000, "the worker is still waiting");
    } else {
      for (const blocks of [true, false]) assert.equal(await waitersLeft(blocks, 0), 0);
    }
  },

  async "a notify may race with the termination of its waiter"() {
    const [{ addon }, path] = [load(), newPath()];
    const cells = openArray(addon, path, 1);
    for (let round = 0; round < 4; round++) {
      const ended = (await waitingWorker(path, false)).terminate();
      if (round > 0) await sleep(round - 1);
      assert.ok(addon.notify(...cells, 0, 2) <= 1);
      await ended;
    }
    assert.equal(await waitersAhead(addon, cells), 0);
  },
});
