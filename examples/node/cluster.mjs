// node cluster.mjs FOLDER KEY: four processes spend a key's tokens from the limiter of
// examples/service. The wasm build cannot open a file, so this calls the C library, which
// must be where the system looks for one, or on LD_LIBRARY_PATH.

import cluster from "node:cluster";
import { once } from "node:events";
import process from "node:process";
import koffi from "koffi";

const STORED_RATE = 0;
const GRANTED = 0;
const NOW = -(2n ** 63n);

const library = koffi.load("libatomic_array.so.1");
const statusText = library.func("const char *aarray_status_text(uint32_t)");
koffi.struct("report", {
  verdict: "uint32_t",
  remaining: "uint64_t",
  retry_after_microseconds: "uint64_t",
  reset_after_microseconds: "uint64_t",
});

/**
 * @param {string} prototype that of a function which gives a status, after `aarray_`
 * @returns {(...values: unknown[]) => void}
 */
function declare(prototype) {
  const call = library.func(`uint32_t aarray_${prototype}`);
  return (...values) => {
    const status = call(...values);
    if (status !== 0) throw new Error(statusText(status));
  };
}

const openLimiter = declare(
  "limiter_open_file(str, uint64_t, uint64_t, uint64_t, uint64_t, uint32_t, _Out_ void **)",
);
const attempt = declare(
  "limiter_attempt(void *, void *, size_t, int64_t, int64_t, _Out_ report *)",
);
const openRegistry = declare("registry_open_file(str, uint64_t, _Out_ void **)");
const counter = declare("registry_counter(void *, str, str, const char **, size_t, _Out_ void **)");
const increment = declare("counter_increment(void *, const char **, size_t, int64_t)");

/**
 * @param {string} folder
 * @param {Buffer} key
 * @returns {number} how many of 25 attempts were granted
 */
function work(folder, key) {
  // Each is a place for an output.
  const [keys, registry, requests] = [[null], [null], [null]];
  openLimiter(`${folder}/keys.aarray`, 10_000, 20, 3_600_000, 20, STORED_RATE, keys);
  openRegistry(`${folder}/metrics.aarray`, 1000, registry);
  counter(registry[0], "requests_total", "Requests.", ["server", "status"], 2, requests);

  const report = { verdict: GRANTED };
  let granted = 0;
  for (let turn = 0; turn < 25; turn++) {
    attempt(keys[0], key, key.length, 1, NOW, report);
    increment(requests[0], ["node", report.verdict === GRANTED ? "200" : "429"], 2, 1);
    if (report.verdict === GRANTED) granted++;
  }
  return granted;
}

if (cluster.isPrimary) {
  cluster.on("exit", (_worker, status) => status === 0 || process.exit(1));
  const replies = await Promise.all([1, 2, 3, 4].map(() => once(cluster.fork(), "message")));
  console.log(`${replies.reduce((sum, [granted]) => sum + granted, 0)} of 100 granted`);
  cluster.disconnect();
} else {
  process.send?.(work(process.argv[2], Buffer.from(process.argv[3])));
}
