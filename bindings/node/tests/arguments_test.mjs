// Whatever JavaScript gives the addon, it answers or throws. It never crashes, and never reaches
// outside an array or a buffer.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import process from "node:process";
import {
  cellsOf,
  load,
  loadUnconnected,
  newPath,
  openArray,
  run,
  sharedBytes,
} from "./support.mjs";

const MOST_ARGUMENTS = 16;

function detachedBytes() {
  const bytes = new Uint8Array(64);
  structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
  return bytes;
}

function revokedProxy() {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
}

/** The numbers are small or beyond any array, so that no call makes a large file or waits long. */
const NUMBERS = [0, 1, 2, 3, 8, 17, -1, 0.5, -(2 ** 31), Number.NaN, Number.NEGATIVE_INFINITY];
const HUGE_NUMBERS = [2 ** 53, 2 ** 64, Number.MAX_VALUE, Number.POSITIVE_INFINITY];
const BIGINTS = [0n, -1n, 1n << 64n, -(1n << 200n)];
const BYTES = [new Uint8Array(0), new Uint8Array(16), new Uint8Array(7), detachedBytes()];
const STRINGS = ["", "name", "\0", "\ud800", "x".repeat(5000)];
const OTHERS = [
  undefined,
  null,
  true,
  Symbol("symbol"),
  {},
  [],
  Object(1),
  Object(1n),
  () => {},
  revokedProxy(),
  new Float64Array(2),
  new ArrayBuffer(8),
  new DataView(new ArrayBuffer(8)),
  { valueOf: () => process.abort(), toString: () => process.abort() },
];

/** A generator of repeatable choices. */
function chooser(seed) {
  let state = seed;
  return (items) => {
    state = (state * 48271) % 2147483647;
    return items[state % items.length];
  };
}

/** Gives the result of a call, or the error that it threw. */
function attempt(call) {
  try {
    return call();
  } catch (error) {
    assert.ok(error instanceof Error, `it threw ${error}`);
    return error;
  }
}

const KINDS = { number: [...NUMBERS, ...HUGE_NUMBERS], BigInt: BIGINTS, Uint8Array: BYTES };
Object.assign(KINDS, { string: STRINGS, function: [() => {}] });

/** Learns which kind of value each parameter takes from the function's own complaints. */
function kindsOf(call) {
  const wanted = (values) => {
    const message = attempt(() => call(...values))?.message ?? "";
    return /expected a (\w+)/.exec(message)?.[1];
  };
  const [kinds, values] = [[], []];
  for (let kind = wanted(values); kind && kinds.length < MOST_ARGUMENTS; kind = wanted(values)) {
    kinds.push(KINDS[kind]);
    values.push(KINDS[kind][0]);
  }
  return kinds;
}

await run({
  "every function answers or throws, whatever it is given"() {
    // Any string is then a path inside the test's own folder.
    const [bystanderPath, start] = [`${newPath()}.bystander`, process.cwd()];
    process.chdir(dirname(bystanderPath));
    const { addon } = load();
    addon.fill(...openArray(addon, bystanderPath, 64), 7n);
    const before = readFileSync(bystanderPath);
    const subjects = [
      addon.file_open(newPath(), 20, 1, 0o600),
      addon.limiter_open_file(newPath(), 8, 5, 1000, 5, false),
      addon.histogram_open_file(newPath(), 1),
      addon.bloom_open_file(newPath(), 100, 0.01),
      addon.metrics_open_file(newPath(), 8),
    ].map(cellsOf);
    const anything = [...Object.values(KINDS).flat(), ...OTHERS];
    const choose = chooser(1);
    let [answered, threw] = [0, 0];
    for (const name of Object.keys(addon).sort()) {
      const call = addon[name];
      const kinds = kindsOf(call);
      // The subjects must stay open, and a wait on one of them could last for ever.
      const getsSubjects = name !== "file_close" && !/^wait(_enqueue)?$/.test(name);
      for (let round = 0; round < 120; round++) {
        const values = kinds.map((kind) => choose(kind));
        if (getsSubjects && round % 4 > 0 && kinds[0] === KINDS.number) {
          const [handle, size] = choose(subjects);
          values.splice(0, 2, handle, round % 4 > 1 ? size : values[1]);
        }
        if (round % 3 === 0) values[choose([...values.keys(), values.length])] = choose(anything);
        if (attempt(() => call(...values)) instanceof Error) threw++;
        else answered++;
      }
    }
    process.chdir(start);
    assert.ok(answered > 2000 && threw > 2000, `${answered} calls answered and ${threw} threw`);
    assert.deepEqual(readFileSync(bystanderPath), before);
  },

  "a value of the wrong type is a TypeError, and changes nothing"() {
    const { addon } = load();
    const cells = openArray(addon, newPath(), 1);
    for (const value of [...OTHERS, ...STRINGS, ...BYTES]) {
      assert.throws(() => addon.add(...cells, 0, value), TypeError);
      assert.throws(() => addon.exact_exchange(...cells, 0, value), TypeError);
    }
    assert.throws(() => addon.add(...cells, 0, 1n), TypeError);
    assert.throws(() => addon.exact_exchange(...cells, 0, 1), TypeError);
    assert.throws(() => addon.file_open_existing(1), TypeError);
    assert.throws(() => addon.wait_enqueue(...cells, 0, 0n, {}), TypeError);
    assert.equal(addon.get(...cells, 0), 0);
  },

  "a BigInt is reduced modulo 2^64, and an index is never reduced"() {
    const { addon } = load();
    const cells = openArray(addon, newPath(), 2);
    addon.exact_exchange(...cells, 0, (1n << 200n) + 5n);
    addon.exact_exchange(...cells, 1, -(1n << 64n) - 2n);
    assert.deepEqual([addon.exact_get(...cells, 0), addon.exact_get(...cells, 1)], [5n, -2n]);
    for (const index of [2, -1, 0.5, 2 ** 32, 2 ** 64, Number.NaN]) {
      assert.equal(addon.get(...cells, index), Number.NaN);
      assert.throws(() => addon.exact_get(...cells, index), /could not finish/);
    }
  },

  "a size or an address beyond the array or the buffer is an error"() {
    const { addon, scratch } = load();
    const cells = openArray(addon, newPath(), 2);
    const [handle] = cells;
    assert.throws(() => addon.get(handle, 3, 1, 2), /larger than the array/);
    assert.throws(() => addon.merge(...cells, 0, handle, 3, 0), /larger than the array/);
    addon.read(...cells, scratch.length - 16, 2, 0);
    assert.throws(() => addon.read(...cells, scratch.length - 8, 2, 0), /outside/);
    assert.throws(() => addon.read(...cells, 0, 2 ** 61, 0), /outside/);
    assert.throws(() => addon.merge(...cells, 0, scratch.length - 8, 2, 0), /outside/);
    assert.throws(() => addon.read(...cells, 4, 2, 0), /not aligned/);
    assert.throws(() => addon.export_bytes(...cells, 0, 0, new Uint8Array(24), 0), /not match/);
    assert.throws(() => addon.export_bytes(...cells, 0, 0, scratch.subarray(8, 24), 0), /overlap/);
  },

  "only a buffer that cannot be detached can be connected, and only once"() {
    const [addon, nothing] = [loadUnconnected(), () => {}];
    const cells = openArray(addon, newPath(), 2);
    assert.throws(() => addon.read(...cells, 0, 2, 0), /connect first/);
    assert.throws(() => addon.page_get(0), /connect_structures first/);
    const disguised = Object.setPrototypeOf(new ArrayBuffer(64), SharedArrayBuffer.prototype);
    const words = new Int32Array(sharedBytes().buffer);
    for (const buffer of [...BYTES, new Uint8Array(disguised), words, ...OTHERS]) {
      assert.throws(() => addon.connect(buffer, nothing, nothing), TypeError);
      assert.throws(() => addon.connect_structures(buffer, nothing, nothing), TypeError);
    }
    addon.connect(sharedBytes(), nothing, nothing);
    assert.throws(() => addon.connect(sharedBytes(), nothing, nothing), /connected already/);
  },

  "an import that throws, or that calls the addon, ends the call and nothing else"() {
    let onAnswer;
    const { addon } = load({ answer: () => onAnswer() });
    const [handle, size] = cellsOf(addon.histogram_open_file(newPath(), 1));
    addon.histogram_record(handle, size, 5);
    onAnswer = () => assert.fail("from the import");
    assert.throws(() => addon.histogram_buckets(handle, size), /from the import/);
    onAnswer = () => addon.file_close(handle);
    assert.throws(() => addon.histogram_buckets(handle, size), /one of its own imports/);
    assert.equal(addon.histogram_count(handle, size), 1);
  },
});
