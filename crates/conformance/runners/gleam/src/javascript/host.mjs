// The Gleam runner on Node, Deno and Bun.

import process from "node:process";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { inLines, runScript, serve } from "./serve.mjs";

const spawn = (message) =>
  new Promise((resolve, reject) => {
    new Worker(new URL(import.meta.url), { workerData: message })
      .on("message", resolve)
      .on("error", reject);
  });

if (isMainThread) {
  const write = (text) => process.stdout.write(text);
  await serve(inLines(process.stdin.setEncoding("utf8")), write, spawn, process.env.AARRAY_FOLDER);
} else {
  parentPort.postMessage(runScript(workerData));
}
