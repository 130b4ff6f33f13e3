// Waiting, and arrays that cross between threads. The argument is how many
// workers to terminate.

import { once } from "node:events";
import process from "node:process";
import { Worker } from "node:worker_threads";
import { array, assert, list, ok, run, same, sleep, waiting, worker } from "./support.mjs";

const share = (cells) => ok(worker.share(cells));
const start = () => new Worker(new URL("./worker_tasks.mjs", import.meta.url));

async function ask(thread, task, argument) {
  thread.postMessage([task, argument]);
  return (await once(thread, "message"))[0];
}

await run({
  async "notify wakes the number asked for, oldest first"() {
    const [cells, order] = [array.new_unsigned(1), []];
    const waits = [0, 1, 2, 3, 4].map((number) =>
      waiting(cells, 0, 0, 60_000).then((outcome) => order.push(`${number}${outcome}`)),
    );
    same(ok(array.notify(cells, 0, 2)), 2);
    await Promise.all(waits.slice(0, 2));
    await sleep(20);
    same(order, ["0Woken", "1Woken"]);
    same(ok(array.notify_all(cells, 0)), 3);
    await Promise.all(waits);
    same(
      [
        await waiting(cells, 0, 0, 5),
        await waiting(cells, 0, 1, 5),
        ok(array.notify_all(cells, 0)),
      ],
      ["TimedOut", "NotEqual", 0],
    );
  },

  async "a worker waits on an unsigned cell above 2^63"() {
    const [thread, cells] = [start(), array.new_unsigned(1)];
    ok(array.set(cells, 0, -1));
    const outcome = ask(thread, "waitOn", share(cells));
    while (ok(array.notify(cells, 0, 1)) === 0) await sleep(1);
    same(await outcome, "Woken");
    await thread.terminate();
  },

  async "an array outlives the worker that made it"() {
    const thread = start();
    const cells = ok(worker.attach(await ask(thread, "make", 41)));
    await thread.terminate();
    ok(array.add(cells, 2, 1));
    same(array.to_list(cells), [41, 41, 42]);
  },

  async "a worker uses its own arrays, and later ones from several threads"() {
    const [first, second] = [start(), start()];
    const messages = [
      await ask(first, "make", 10),
      await ask(second, "make", 20),
      share(array.new_signed(1)),
    ];
    same(await ask(first, "addToAll", messages), [11, 21, 1]);
    // One in a pool that the worker knows, and one in a pool that is new.
    messages.push(share(array.new_signed(2)), share(array.new_signed(2 ** 21 + 1)));
    same(await ask(first, "addToAll", messages), [12, 22, 2, 1, 1]);
    same(
      messages.map((message) => array.sum(ok(worker.attach(message)))),
      [32, 62, 2, 1, 1],
    );
    await Promise.all([first.terminate(), second.terminate()]);
  },

  async "both sides go on after the memory grows"() {
    const [thread, cells] = [start(), array.new_signed(3)];
    const message = share(cells);
    same(await ask(thread, "addToAll", [message]), [1]);
    for (const grower of ["worker", "main"]) {
      // Claims every scratch page, as workers terminated at the worst moment would.
      message.memory.grow(0);
      const words = new Int32Array(message.memory.buffer);
      for (let page = words[1]; page < words.byteLength; page += 65536) words[page / 4] = 1;
      if (grower === "main") array.to_list(cells);
      same(await ask(thread, "addToAll", [share(array.new_signed(2))]), [1]);
      same(array.to_bit_array(cells, array.ByteOrder$LittleEndian()).byteAt(16), 1);
      assert(message.memory.buffer.byteLength > words.byteLength, "the memory did not grow");
    }
    await thread.terminate();
  },

  async "terminated workers never block the rest"() {
    const [survivor, cells] = [start(), array.new_signed(4)];
    let seed = 1;
    let next = start();
    for (let round = 0; round < Number(process.argv[2]); round++) {
      seed = (seed * 48271) % 2147483647;
      const victim = next;
      next = start();
      const begun = waiting(cells, 2, ok(array.get(cells, 2)), 60_000);
      victim.postMessage([["create", "attach", "write", "wait"][round % 4], share(cells)]);
      same(await begun, "Woken");
      array.wait(cells, 3, ok(array.get(cells, 3)), seed % 3);
      await victim.terminate();
      same(await ask(survivor, "addToAll", [share(cells)]), [round + 1]);
      ok(array.add_many(cells, list([[1, 1]])));
    }
    // Deno does not end a worker that is blocked in a wait, so it still counts those.
    if (!globalThis.Deno) same(ok(array.notify_all(cells, 0)), 0);
    await Promise.all([survivor.terminate(), next.terminate()]);
  },
});
