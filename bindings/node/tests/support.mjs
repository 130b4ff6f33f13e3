// Loads the addon by itself, without the Gleam package. Every test is given the addon's path as
// its first argument.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { isMainThread, workerData } from "node:worker_threads";

export const addonPath = isMainThread ? resolve(process.argv[2]) : workerData.addonPath;

/** The outcomes of `wait`. */
export const [WOKEN, NOT_EQUAL, TIMED_OUT] = [0, 1, 2];

export const sharedBytes = () => new Uint8Array(new SharedArrayBuffer(65536));

/** Gives the functions of a new registration that has not been connected. */
export function loadUnconnected() {
  const module = { exports: {} };
  process.dlopen(module, addonPath);
  return module.exports;
}

/** Gives a new, connected registration. `imports` replaces any of the default imports. */
export function load(imports = {}) {
  const [addon, scratch, page, answers] = [loadUnconnected(), sharedBytes(), sharedBytes(), []];
  const { refuse = () => {}, next = () => undefined } = imports;
  const { answer = (number) => answers.push(number) } = imports;
  addon.connect(scratch, refuse, () => {});
  addon.connect_structures(page, next, answer);

  /** Writes a key to the key page, and gives the five arguments that stand for it. */
  function key(text) {
    const [bytes, address] = [new TextEncoder().encode(text), addon.page_address()];
    page.set(bytes, address);
    return [bytes.length, ...new Int32Array(page.buffer, address, 4)];
  }

  return { addon, scratch, page, answers, key };
}

let folder;
let files = 0;

/** Gives a path that no file has, in a folder that is removed when the test ends. */
export function newPath() {
  if (folder === undefined) {
    folder = mkdtempSync(join(tmpdir(), "aarray-addon-"));
    process.on("exit", () => rmSync(folder, { recursive: true }));
  }
  return join(folder, String(files++));
}

/** Gives the three arguments that stand for an array, from the result of opening it. */
export function cellsOf({ handle, size, signed, error, detail }) {
  if (error !== undefined) throw new Error(`opening gave ${error} ${detail}`);
  return [handle, size, signed];
}

export const openArray = (addon, path, size) => cellsOf(addon.file_open(path, size, 1, 0o600));

export const sleep = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/** Runs each test in turn. The first failure ends the program. */
export async function run(tests) {
  for (const [name, test] of Object.entries(tests)) {
    console.log(`running ${name}`);
    await test();
    console.log(`ok ${name}`);
  }
}
