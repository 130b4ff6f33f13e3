// js_files_cluster.mjs SAMPLES NODE_MODULES: the workers of a `cluster` take from one limiter.
//
// Our workers share a file. With rate-limiter-flexible's `RateLimiterCluster`, each take is a
// message to the primary process and a reply. So the figure is the CPU time of all the processes
// together, for one take.

import cluster from "node:cluster";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { CLIENTS, HOUR, KEYS, openLimiter, POINTS, takeInTurn } from "./js_files_limiter.mjs";
import { IS_QUICK, report, SAMPLES } from "./timing.mjs";

/** @import { Worker } from "node:cluster" */
/** @typedef {"ours" | "theirs"} SideName */

const peer = createRequire(pathToFileURL(`${process.argv[3]}/`))("rate-limiter-flexible");

const WORKERS = 2;
/** Each of the peer's workers has this many calls in flight, so it never waits for one reply. */
const IN_FLIGHT = 64;
/** How many takes each worker makes for one sample. */
const TAKES = IS_QUICK ? { ours: 100, theirs: 100 } : { ours: 500_000, theirs: 10_000 };

/**
 * Runs `work`, and gives the nanoseconds of CPU time that this process used meanwhile.
 * @param {() => Promise<unknown>} work
 * @returns {Promise<number>}
 */
async function cpuTimeOf(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return 1000 * (user + system);
}

/**
 * Waits for a worker's next report of its CPU time. The peer's messages use the same channel.
 * @param {Worker} worker
 * @returns {Promise<number>}
 */
function nextReport(worker) {
  return new Promise((resolve) => {
    worker.on("message", function listener({ cpuTime }) {
      if (cpuTime === undefined) return;
      worker.off("message", listener);
      resolve(cpuTime);
    });
  });
}

/**
 * Has every worker run one side, and gives the nanoseconds of CPU time for one take.
 * @param {Worker[]} workers
 * @param {SideName} side
 * @returns {Promise<number>}
 */
async function sample(workers, side) {
  const reports = Promise.all(workers.map(nextReport));
  const inPrimary = await cpuTimeOf(() => {
    for (const worker of workers) worker.send({ side });
    return reports;
  });
  const total = (await reports).reduce((sum, inWorker) => sum + inWorker, inPrimary);
  return total / (WORKERS * TAKES[side]);
}

/**
 * Starts the workers and prints the samples.
 * @returns {Promise<void>}
 */
async function runPrimary() {
  const folder = mkdtempSync(join(tmpdir(), "atomic-array-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  cluster.on("exit", () => process.exit(1));
  new peer.RateLimiterClusterMaster();
  const settings = { LIMITER_FILE: join(folder, "keys.aarray") };
  const workers = Array.from({ length: WORKERS }, () => cluster.fork(settings));
  await Promise.all(workers.map(nextReport));

  // The samples below zero let the engine compile both sides, and make every key known.
  for (let number = IS_QUICK ? 0 : -3; number < Math.min(SAMPLES, 11); number++) {
    const [ours, theirs] = [await sample(workers, "ours"), await sample(workers, "theirs")];
    if (number >= 0) report("limiter by key, in a `cluster`", ours, theirs);
  }
  // The peer keeps a timer for each key. The workers end when the primary does.
  process.exit();
}

/**
 * Runs the side that each message names, and reports the CPU time that it took.
 * @returns {void}
 */
function runWorker() {
  const ours = openLimiter(String(process.env.LIMITER_FILE));
  const theirs = new peer.RateLimiterCluster({
    keyPrefix: "bench",
    points: POINTS,
    duration: HOUR / 1000,
    timeoutMs: 60_000,
  });
  const sides = {
    async ours() {
      if (takeInTurn(ours, TAKES.ours) === -1) throw new Error("a take was denied");
    },
    async theirs() {
      let left = TAKES.theirs;
      const caller = async () => {
        while (left > 0) await theirs.consume(KEYS[left-- % CLIENTS], 1);
      };
      await Promise.all(Array.from({ length: IN_FLIGHT }, caller));
    },
  };
  process.on("message", async (message) => {
    const { side } = /** @type {{ side?: SideName }} */ (message);
    if (side) process.send?.({ cpuTime: await cpuTimeOf(sides[side]) });
  });
  // The first report tells the primary that this worker is ready.
  process.send?.({ cpuTime: 0 });
}

if (cluster.isPrimary) await runPrimary();
else runWorker();
