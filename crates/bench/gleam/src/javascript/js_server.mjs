// js_server.mjs SAMPLES: an HTTP server with a live heap, which fills and drops one array
// for each request. This process is its client.

import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { monitorEventLoopDelay } from "node:perf_hooks";
import process from "node:process";
import * as array from "../../atomic_array/atomic_array.mjs";
import { IS_QUICK, report, SAMPLES } from "./timing.mjs";

const CELLS = 1024;
const CONNECTIONS = 8;
const REQUESTS_EACH = IS_QUICK ? 1 : 15_000;
const HEAPS = { "10 MB": 1e7, "1 GB": IS_QUICK ? 1e7 : 1e9 };

/** @type {Record<string, () => unknown>} */
const WORK = {
  ours: () => array.fill(array.new_signed(CELLS), 1),
  "built-in": () => new BigInt64Array(CELLS).fill(1n),
};

/** @type {(side: string, heapBytes: number) => Promise<void>} */
async function serve(side, heapBytes) {
  /** @type {unknown[]} */
  const live = [];
  while (process.memoryUsage().heapUsed < heapBytes)
    live.push(Array.from({ length: 10_000 }, (_, id) => ({ id, tags: [id] })));
  const server = createServer((_, response) => {
    WORK[side]();
    response.end(String(live.length));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const delays = monitorEventLoopDelay({ resolution: 1 });
  process.send?.(server.address());
  await once(process, "message");
  delays.enable();
  await once(process, "message");
  process.send?.(delays.max, () => process.exit());
}

/** @type {(port: number, requests: number) => Promise<void>} */
async function load(port, requests) {
  async function client() {
    const socket = connect(port, "127.0.0.1");
    for (let sent = 0; sent < requests; sent++) {
      socket.write("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n");
      await once(socket, "data");
    }
    socket.destroy();
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
}

/**
 * @param {string} side
 * @param {number} heapBytes
 * @returns {Promise<{ request: number, pause: number }>} in nanoseconds
 */
async function sample(side, heapBytes) {
  const server = fork(process.argv[1], [String(SAMPLES), side, String(heapBytes)]);
  const [{ port }] = await once(server, "message");
  await load(port, REQUESTS_EACH / 10);
  server.send("start");
  const started = performance.now();
  await load(port, REQUESTS_EACH);
  const request = ((performance.now() - started) * 1e6) / (CONNECTIONS * REQUESTS_EACH);
  server.send("stop");
  const [pause] = await once(server, "message");
  return { request, pause };
}

const [side, heapBytes] = process.argv.slice(3);
if (side !== undefined) {
  await serve(side, Number(heapBytes));
} else {
  for (const [heap, bytes] of Object.entries(HEAPS))
    for (let round = 0; round < Math.min(SAMPLES, 3); round++) {
      const [ours, theirs] = [await sample("ours", bytes), await sample("built-in", bytes)];
      report(`server with ${heap}: a request`, ours.request, theirs.request);
      report(`server with ${heap}: longest pause`, ours.pause, theirs.pause);
    }
}
