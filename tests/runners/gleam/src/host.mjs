// The Gleam runner's input, output and threads on Node, Deno and Bun.

import process from "node:process";
import { createInterface } from "node:readline";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { attach, share } from "../atomic_array/atomic_array/worker.mjs";
import { Result$Ok$0 } from "./gleam.mjs";
import * as runner from "./runner.mjs";

function runScript({ shared, clock, script }) {
  const state = runner.with_current(runner.start(""), Result$Ok$0(attach(shared)));
  return script.map((line) => {
    const start = Atomics.add(clock, 0, 1);
    const [, reply] = runner.step(state, line);
    return `${start} ${Atomics.add(clock, 0, 1)} ${reply}\n`;
  }).join("");
}

function runThreads(array, scripts) {
  const common = { shared: Result$Ok$0(share(array)), clock: new Int32Array(new SharedArrayBuffer(4)) };
  const run = (script) => new Promise((resolve, reject) => {
    const worker = new Worker(new URL(import.meta.url), { workerData: { ...common, script } });
    worker.on("message", resolve).on("error", reject);
  });
  return Promise.all(scripts.map(run));
}

async function serve() {
  let state = runner.start("");
  const scripts = [];
  for await (const line of createInterface({ input: process.stdin })) {
    const [, thread, step] = /^thread (\d+) (.*)/.exec(line) ?? [];
    if (step) {
      scripts[thread] ??= [];
      scripts[thread].push(step);
    } else if (line === "run") {
      process.stdout.write((await runThreads(runner.current(state), scripts.splice(0))).join(""));
    } else {
      const [next, reply] = runner.step(state, line);
      state = next;
      process.stdout.write(`${reply}\n`);
    }
  }
}

if (isMainThread) await serve();
else parentPort.postMessage(runScript(workerData));
