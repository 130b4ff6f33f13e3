// node model_test.mjs SEED STEPS. Interleaves everything that can meet a moving
// array, under pressure on memory, and compares with plain typed arrays.

import { Buffer } from "node:buffer";
import { once } from "node:events";
import process from "node:process";
import { Worker } from "node:worker_threads";
import {
  array,
  assert,
  gleam,
  list,
  ok,
  run,
  same,
  sleep,
  waiting,
  word,
  worker,
} from "./support.mjs";

const SIZES = [1, 1, 2, 7, 9, 64, 300, 1057, 9000, 40_000];
/** Sizes up to, and just past, that of the largest array that the cache takes. */
const RARE_SIZES = [2 ** 18, 2 ** 21, 2 ** 21 + 1];
const VALUES = [0, 1, -1, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), 2 ** 32, -(2 ** 63), 2 ** 52 + 1];
const SIGNED = array.Signedness$Signed();

let state = (Number(BigInt(process.argv[2]) % 2147483646n) + 1) | 0;
function below(limit) {
  state = (state * 48271) % 2147483647;
  return state % limit;
}
const oneOf = (choices) => choices[below(choices.length)];

const helper = new Worker(new URL("./worker_tasks.mjs", import.meta.url));
/** For each live array: its handles, its first hash code, its model and its pending waits. */
const live = [];
const handle = (subject) => oneOf(subject.handles);

function make(size = oneOf(below(150) === 0 ? RARE_SIZES : SIZES)) {
  const cells = array.new_signed(size);
  const subject = {
    handles: [cells],
    hash: cells.hashCode(),
    model: new BigInt64Array(size),
    waits: [],
  };
  live.push(subject);
  return subject;
}

function verify(subject) {
  const bytes = array.to_bit_array(handle(subject), array.ByteOrder$LittleEndian()).rawBuffer;
  const isSame = Buffer.compare(bytes, new Uint8Array(subject.model.buffer)) === 0;
  assert(isSame, `an array of ${subject.model.length} cells differs from its model`);
}

function add(subject) {
  const [index, amount] = [below(subject.model.length), oneOf(VALUES)];
  subject.model[index] += BigInt(amount);
  const sum = ok(word.add_get(handle(subject), index, word.from_int(amount)));
  same(word.to_string(sum, SIGNED), subject.model[index]);
}

/** Uses enough new arrays, by number or by bytes, to push others out. */
function press() {
  const [count, size] = oneOf([
    [1100, 1],
    [3, 2 ** 17],
    [40, 500],
  ]);
  for (let made = 0; made < count; made++)
    same(ok(array.exchange(array.new_signed(size), below(size), -1)), 0);
}

async function wake(subject) {
  same(ok(array.notify_all(handle(subject), 0)), subject.waits.length);
  for (const wait of subject.waits.splice(0)) same(await wait, "Woken");
}

const STEPS = {
  make: () => make(),
  add,
  verify,
  press,
  addToSeveral: () => [1, 2, 3, 4, 5].map(() => add(oneOf(live))),
  turn: () => below(4) === 0 && sleep(0),

  async drop() {
    if (live.length > 60) await wake(live.splice(below(live.length), 1)[0]);
  },

  fill(subject) {
    const value = oneOf(VALUES);
    array.fill(handle(subject), value);
    subject.model.fill(BigInt(value));
  },

  /** Moves the array before each of the commonest operations, so none may use a stale address. */
  moveBetweenCalls(subject) {
    const [cells, index] = [handle(subject), below(subject.model.length)];
    const moveThen = (operation, value) => {
      press();
      if (below(2) === 0) ok(array.get(cells, 0));
      return operation(cells, index, value);
    };
    ok(moveThen(array.set, 7));
    ok(moveThen(array.add, 20));
    ok(moveThen(array.subtract, 300));
    same(moveThen(array.get_or, 0), -273);
    subject.model[index] = -273n;
    same(ok(array.get(cells, index)), -273);
  },

  addMany(subject) {
    const pairs = Array.from({ length: 20 }, () => [below(subject.model.length), oneOf(VALUES)]);
    ok(array.add_many(handle(subject), list(pairs)));
    for (const [index, amount] of pairs) subject.model[index] += BigInt(amount);
  },

  merge(subject) {
    const source = oneOf(live.filter(({ model }) => model.length === subject.model.length));
    ok(array.merge(handle(subject), handle(source), array.MergeOperation$Add()));
    source.model.forEach((value, index) => {
      subject.model[index] += value;
    });
  },

  update(subject) {
    const index = below(subject.model.length);
    const change = (old) => {
      press();
      const other = oneOf(live);
      if (other !== subject) add(other);
      if (below(10) === 0) ok(worker.share(handle(subject)));
      return word.bitwise_not(old);
    };
    ok(word.update(handle(subject), index, change));
    subject.model[index] = ~subject.model[index];
  },

  fold(subject) {
    if (subject.model.length > 9000) return;
    const visited = array.fold(handle(subject), 0, (index, value) => {
      if (index % 4000 === 0) press();
      assert(value === Number(subject.model[index]), `fold saw ${value} at ${index}`);
      return index + 1;
    });
    same(visited, subject.model.length);
  },

  compare(subject) {
    const other = oneOf(live);
    same(gleam.isEqual(handle(subject), handle(other)), subject === other);
    assert(gleam.isEqual(handle(subject), handle(subject)), "two handles to one array differ");
    same(handle(subject).hashCode(), subject.hash);
  },

  async share(subject) {
    if (below(3) !== 0) return;
    helper.postMessage(["addToLast", ok(worker.share(handle(subject)))]);
    subject.handles.push(ok(worker.attach((await once(helper, "message"))[0])));
    subject.model[subject.model.length - 1] += 1n;
  },

  wait(subject) {
    if (subject.waits.length > 0) return wake(subject);
    if (below(6) !== 0) return;
    ok(array.set(handle(subject), 0, 5));
    subject.model[0] = 5n;
    subject.waits.push(waiting(handle(subject), 0, 5, 600_000));
  },
};

await run({
  async "arrays match their models"() {
    const steps = Object.values(STEPS);
    for (const size of [...SIZES, ...SIZES, ...RARE_SIZES]) make(size);
    for (let step = 0; step < Number(process.argv[3]); step++) await oneOf(steps)(oneOf(live));
    for (const subject of live) {
      verify(subject);
      await wake(subject);
    }
  },

  async "a write that the model lacks is caught"() {
    const subject = make(300);
    ok(array.add(handle(subject), 299, 1));
    press();
    const caught = await (async () => verify(subject))().catch((error) => error);
    assert(/differs from its model/.test(caught), "it went unseen");
  },
});
await helper.terminate();
