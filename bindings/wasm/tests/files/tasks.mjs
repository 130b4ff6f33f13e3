// What the workers of files_test.mjs do. Each message names a task.

import { parentPort } from "node:worker_threads";
import { limiter, show } from "../structures/support.mjs";
import { array, ok, worker } from "../support.mjs";
import { file, SIGNED } from "./support.mjs";

const attach = (message) => ok(worker.attach(message));

/** Tells the main thread, through cell 1, that a wait on cell 0 is about to begin or has begun. */
function announce(cells) {
  ok(array.add(cells, 1, 1));
  ok(array.notify_all(cells, 1));
}

const TASKS = {
  add: (message) => ok(array.add_get(attach(message), 0, 1)),
  take: (message) => show(limiter.take(ok(limiter.open(attach(message))), "key", 1)),
  open: (path) => ok(worker.share(ok(file.open(path, 2, SIGNED)))),
  wait(message) {
    const cells = attach(message);
    announce(cells);
    return show(ok(array.wait_forever(cells, 0, 0)));
  },
  waitAsync(message) {
    const cells = attach(message);
    ok(array.wait_forever_async(cells, 0, 0, () => {}));
    announce(cells);
  },
};

parentPort.on("message", ([task, argument]) => parentPort.postMessage(TASKS[task](argument)));
