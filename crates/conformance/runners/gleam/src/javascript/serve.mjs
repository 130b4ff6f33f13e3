// The Gleam runner's loop and threads on JavaScript, apart from any one runtime.

import { attach, share } from "../../atomic_array/atomic_array/worker.mjs";
import { Result$Ok$0 } from "../gleam.mjs";
import * as runner from "../runner.mjs";

/** What a worker does with the message that `spawn` gives it. */
export function runScript({ shared, clock, script }) {
  const state = runner.with_current(runner.start(""), Result$Ok$0(attach(shared)));
  const timed = (line) => {
    const start = Atomics.add(clock, 0, 1);
    const [, reply] = runner.step(state, line);
    return `${start} ${Atomics.add(clock, 0, 1)} ${reply}\n`;
  };
  return script.map(timed).join("");
}

/** The callbacks of `wait_async` need the event loop, so the step `woken` must not block it. */
async function untilWoken(state, total) {
  while (runner.woken(state) < total) await new Promise((resolve) => setTimeout(resolve, 1));
}

/**
 * `batches` gives arrays of lines, and `spawn` promises a worker's result. A runner that has a
 * `folder` for files may be killed, or may block on another process, so it prints each reply at
 * once. Otherwise it prints those of a batch together.
 */
export async function serve(batches, write, spawn, folder = "") {
  let state = runner.start(folder);
  const scripts = [];
  for await (const lines of batches) {
    let replies = "";
    for (const line of lines) {
      const [, thread, step] = /^thread (\d+) (.*)/.exec(line) ?? [];
      if (step) {
        scripts[thread] ??= [];
        scripts[thread].push(step);
      } else if (line === "run") {
        const shared = Result$Ok$0(share(runner.current(state)));
        const clock = new Int32Array(new SharedArrayBuffer(4));
        const results = scripts.splice(0).map((script) => spawn({ shared, clock, script }));
        replies += (await Promise.all(results)).join("");
      } else {
        if (line.startsWith("woken ")) await untilWoken(state, Number(line.split(" ")[1]));
        const [next, reply] = runner.step(state, line);
        state = next;
        replies += `${reply}\n`;
      }
      if (folder !== "" && replies !== "") {
        await write(replies);
        replies = "";
      }
    }
    if (replies !== "") await write(replies);
  }
}

/** Turns pieces of text into arrays of whole lines. */
export async function* inLines(pieces) {
  let rest = "";
  for await (const piece of pieces) {
    const lines = (rest + piece).split("\n");
    rest = lines.pop();
    yield lines;
  }
}
