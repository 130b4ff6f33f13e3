// A worker that waits on cell 0 of a file, and says when it is about to.

import { parentPort, workerData } from "node:worker_threads";
import { load, openArray } from "./support.mjs";

const { addon } = load();
const cells = openArray(addon, workerData.path, 1);
const report = (outcome) => parentPort.postMessage(outcome);

if (workerData.blocks) {
  report("waiting");
  report(addon.wait(...cells, 0, 0n, Number.POSITIVE_INFINITY));
} else {
  addon.wait_enqueue(...cells, 0, 0n, () => report("woken"));
  report("waiting");
}
