// The Gleam runner in a browser. It serves from a worker, which may block.
// bindings/wasm/tests/browser/driver.mjs connects it to standard input and output.

import { inLines, runScript, serve } from "./serve.mjs";

const spawn = (message) =>
  new Promise((resolve, reject) => {
    const worker = new Worker(import.meta.url, { type: "module" });
    worker.onmessage = ({ data }) => {
      worker.terminate();
      resolve(data);
    };
    worker.onerror = (event) => reject(new Error(event.message));
    worker.postMessage(message);
  });

async function* input() {
  for (;;) {
    const piece = await (await fetch("/input")).text();
    if (piece === "") return;
    yield piece;
  }
}

if (globalThis.document) {
  await spawn("serve");
} else {
  const write = (body) => fetch("/output", { method: "POST", body });
  const work = async (message) =>
    message === "serve" ? serve(inLines(input()), write, spawn) : runScript(message);
  globalThis.onmessage = ({ data }) => work(data).then(postMessage, reportError);
}
