// What the workers of workers_test.mjs do. Each message names a task.

import { parentPort } from "node:worker_threads";
import { array, list, ok, worker } from "./support.mjs";

const attach = (message) => ok(worker.attach(message));
const share = (cells) => ok(worker.share(cells));
const PAIRS = list(Array.from({ length: 2000 }, () => [1, 1]));

function forever(shared, step) {
  const cells = attach(shared);
  // Tells the main thread, without an event loop, that the loop has begun.
  ok(array.add(cells, 2, 1));
  ok(array.notify_all(cells, 2));
  for (;;) step(cells);
}

const TASKS = {
  make(value) {
    const own = array.new_signed(3);
    array.fill(own, value);
    return share(own);
  },
  addToAll(messages) {
    for (const cells of messages.map(attach))
      ok(array.add_many(cells, list([[array.size(cells) - 1, 1]])));
    return messages.map((message) => [...array.to_list(attach(message))].at(-1));
  },
  waitOn: (shared) => ok(array.wait_forever(attach(shared), 0, -1)).constructor.name,
  addToLast(shared) {
    const cells = attach(shared);
    ok(array.add(cells, array.size(cells) - 1, 1));
    return share(cells);
  },
  create: (shared) => forever(shared, () => share(array.new_signed(50_000))),
  attach: (shared) => forever(shared, () => attach(shared)),
  write: (shared) => forever(shared, (cells) => array.add_many(cells, PAIRS)),
  wait: (shared) => forever(shared, (cells) => array.wait_forever(cells, 0, 0)),
};

parentPort.on("message", ([task, argument]) => parentPort.postMessage(TASKS[task](argument)));
