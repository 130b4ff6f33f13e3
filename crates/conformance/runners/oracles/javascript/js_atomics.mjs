// A runner for JavaScript's own `Atomics`, which checks the model rather than an adapter.

import process from "node:process";
import { createInterface } from "node:readline";

const WRITES = { set: "store", add: "add", subtract: "sub" };
const FETCHES = {
  get: "load",
  exchange: "exchange",
  fetch_add: "add",
  fetch_subtract: "sub",
  fetch_and: "and",
  fetch_or: "or",
  fetch_xor: "xor",
};
let cells;

function create(signed, values) {
  cells = new (signed ? BigInt64Array : BigUint64Array)(new SharedArrayBuffer(8 * values.length));
  cells.set(values);
  return "ok";
}

function perform(name, first, rest) {
  const index = Number(first);
  if (name === "new") return create(rest[0], Array(index).fill(0n));
  if (name === "from_list") return create(first, rest);
  if (name in FETCHES) return `ok ${Atomics[FETCHES[name]](cells, index, ...rest)}`;
  if (name === "wait") {
    const outcome = Atomics.wait(new BigInt64Array(cells.buffer), index, rest[0], Number(rest[1]));
    return `ok ${outcome.replace("-", "_")}`;
  }
  if (name === "compare_exchange") {
    const found = Atomics.compareExchange(cells, index, ...rest);
    return found === cells.constructor.of(rest[0])[0] ? "ok" : `error failed ${found}`;
  }
  Atomics[WRITES[name]](cells, index, ...rest);
  return "ok";
}

for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...words] = line.split(" ");
  const [first, ...rest] = words.map(BigInt);
  try {
    console.log(perform(name, first, rest));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    console.log("error out_of_bounds");
  }
}
