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

/** `batches` gives arrays of lines, and `spawn` promises a worker's result. */
export async function serve(batches, write, spawn) {
  let state = runner.start("");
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
        const [next, reply] = runner.step(state, line);
        state = next;
        replies += `${reply}\n`;
      }
    }
    await write(replies);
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
