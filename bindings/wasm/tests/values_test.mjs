// What JavaScript callers can pass that Gleam's types would not allow.

import { readFileSync } from "node:fs";
import {
  array,
  assert,
  bit,
  errorName,
  gleam,
  list,
  ok,
  run,
  same,
  thrownBy,
  word,
  worker,
} from "./support.mjs";

const SIGNED = array.Signedness$Signed();
const NOT_WHOLE = [
  0.5,
  -0.5,
  2 ** 40 + 0.5,
  Number.NaN,
  1 / 0,
  -1 / 0,
  "1",
  true,
  null,
  undefined,
  1n,
  [1],
  { valueOf: () => 1 },
];

/**
 * Each function from an array and numbers to a `Result`, with how many numbers it
 * takes, as the module's type declarations have it.
 */
function numericOperations(module, path) {
  const file = `../../../gleam/build/dev/javascript/atomic_array/${path}.d.mts`;
  const shape =
    /function (\w+)\(\s*\w+: [\w$.]*AtomicArray\$((?:,\s*\w+: number)+)\s*\): _\.Result/g;
  const found = readFileSync(new URL(file, import.meta.url), "utf8").matchAll(shape);
  return Array.from(found, ([, name, numbers]) => [module[name], numbers.split(",").length - 1]);
}

/** Three arrays that lie side by side in memory. */
function neighbours() {
  const [before, middle, after] = [0, 1, 2].map(() =>
    ok(array.from_list(list([7, 7, 7, 7]), SIGNED)),
  );
  const untouched = (...arrays) => {
    for (const cells of arrays) same(array.to_list(cells), [7, 7, 7, 7]);
  };
  return { before, middle, after, untouched };
}

function callWithAnything({ before, middle, after, untouched }) {
  const lying = new (class extends Uint8Array {
    get length() {
      return 1 << 20;
    }
  })(8);
  const values = [
    ...NOT_WHOLE,
    -1,
    0,
    3,
    4,
    5,
    256,
    2 ** 29,
    2 ** 32,
    -(2 ** 32),
    2 ** 64,
    Symbol.iterator,
    () => 1,
    {},
    { bits: "x" },
    { ...middle, base: 0, size: 99 },
    Object.create(middle),
    new Proxy(middle, {}),
    structuredClone(middle),
    middle,
    list([4]),
    list([[4, 1]]),
    list([null]),
    gleam.List$NonEmpty(1, 2),
    new gleam.BitArray(lying, 64 << 17),
    SIGNED,
    word.from_int(-1),
    array.ByteOrder$BigEndian(),
    array.MergeOperation$Xor(),
  ];
  const isCallable = ([name]) => /^[a-z][a-z_]*\$?$/.test(name) && !name.startsWith("wait");
  const functions = [array, bit, word, worker].flatMap((module) =>
    Object.entries(module).filter(isCallable),
  );
  assert(functions.length > 70, "the functions were not found");
  let seed = 1;
  const pick = () => {
    seed = (seed * 48271) % 2147483647;
    return values[seed % values.length];
  };
  for (const [name, call] of functions) {
    for (let round = 0; round < 300; round++) {
      const error = thrownBy(() =>
        call(round % 3 ? middle : pick(), pick(), pick(), pick(), pick()),
      );
      assert(!(error instanceof WebAssembly.RuntimeError), `${name} trapped`);
    }
    untouched(before, after);
  }
}

await run({
  "a number that is not whole is an error and changes nothing"() {
    const { middle, untouched } = neighbours();
    const operations = [
      ...numericOperations(array, "atomic_array"),
      ...numericOperations(bit, "atomic_array/bit"),
      ...numericOperations(word, "atomic_array/word"),
    ];
    assert(operations.length > 20, "the operations were not found");
    for (const bad of NOT_WHOLE) {
      for (const [call, count] of operations) {
        const withBad = (position, value) =>
          call(middle, ...Array.from({ length: count }, (_, at) => (at === position ? value : 1)));
        // A wait takes a BigInt from `word`.
        for (let position = 0; position < count; position++) {
          if (bad === 1n && position === 1 && call.name.startsWith("wait")) continue;
          same(errorName(withBad(position, bad)), errorName(withBad(0, -1)));
          assert(gleam.Result$isError(withBad(position, bad)), `${call.name} took ${bad}`);
        }
      }
      same(array.get_or(middle, bad, -5), -5);
      same(
        errorName(
          array.add_many(
            middle,
            list([
              [0, 1],
              [1, bad],
            ]),
          ),
        ),
        "Nil",
      );
      same(errorName(bit.set_many(middle, list([3, bad]))), "Nil");
      assert(
        /InvalidSize|SizeTooLarge/.test(errorName(array.new$(bad, SIGNED))),
        `made an array of size ${bad}`,
      );
      const throwers = [
        () => array.fill(middle, bad),
        () => array.update(middle, 1, () => bad),
        () => array.from_list(list([1, bad]), SIGNED),
      ];
      for (const call of throwers)
        assert(thrownBy(call) instanceof RangeError, `${call} took ${bad}`);
    }
    untouched(middle);
  },

  "the drop-in constructors throw the words of new"() {
    same(
      thrownBy(() => array.new_signed(2 ** 27 + 1)),
      "RangeError: size 134217729 is above the limit of 134217728 cells",
    );
  },

  "arbitrary values never write outside the array"() {
    callWithAnything(neighbours());
  },

  "nor outside a shared one"() {
    const arrays = neighbours();
    for (const cells of [arrays.before, arrays.middle, arrays.after]) ok(worker.share(cells));
    callWithAnything(arrays);
  },

  "the check on neighbours catches a stray write"() {
    const { before, untouched } = neighbours();
    const cells = new BigInt64Array(ok(worker.share(before)).memory.buffer);
    cells[cells.lastIndexOf(7n)] = 8n;
    assert(
      thrownBy(() => untouched(before)),
      "the stray write went unseen",
    );
  },

  "an argument that uses arrays while it is read cannot move them"() {
    const { before, middle, after, untouched } = neighbours();
    const press = () => {
      for (let made = 0; made < 2000; made++) array.add(array.new_signed(4), 0, 1);
      return 1n;
    };
    const pair = Object.defineProperty([0], 1, { get: () => Number(press()) });
    const calls = [
      () => array.add_many(middle, list([pair])),
      () => word.set(middle, 0, { bits: { valueOf: press } }),
    ];
    for (const call of calls) assert(thrownBy(call) instanceof TypeError, `${call} went on`);
    untouched(before, middle, after);
  },

  "a forged message is an error"() {
    const { before, middle, after } = neighbours();
    const [, message] = [before, middle, after].map((cells) => ok(worker.share(cells)));
    const memory = (shared) => new WebAssembly.Memory({ initial: 1, maximum: 1, shared });
    const forgeries = [
      ...NOT_WHOLE,
      {},
      middle,
      ...[
        -1,
        message.entry + 1,
        message.entry - 1,
        2 ** 20,
        2 ** 32 + message.entry,
        `${message.entry}`,
        ...NOT_WHOLE,
      ].map((entry) => ({ ...message, entry })),
      ...[message.token + 1, ...NOT_WHOLE].map((token) => ({ ...message, token })),
      ...[
        memory(true),
        memory(false),
        message.memory.buffer,
        { buffer: message.memory.buffer },
        null,
      ].map((other) => ({ ...message, memory: other })),
      new Proxy({}, { get: () => assert(false, "a hostile getter") }),
    ];
    for (const forged of forgeries) same(errorName(worker.attach(forged)), "InvalidMessage");
    assert(
      gleam.isEqual(ok(worker.attach({ ...message, size: 99, base: 0 })), middle),
      "the real message failed",
    );
  },

  "arrays are equal when they are the same cells"() {
    const { before, middle } = neighbours();
    assert(
      gleam.isEqual([middle], [middle]) && !gleam.isEqual(before, middle),
      "== compares contents",
    );
  },

  "a bit array that starts mid-byte is read"() {
    const bits = gleam.bitArraySlice(
      new gleam.BitArray(Uint8Array.of(0xf0, 0, 0, 0, 0, 0, 0, 0x10, 0x2f)),
      4,
      68,
    );
    same(array.to_list(ok(array.from_bit_array(bits, SIGNED, array.ByteOrder$BigEndian()))), [258]);
  },

  "arrays in different pools merge"() {
    const [first, second] = [0, 1].map(() => array.new_signed(2 ** 21 + 1));
    assert(ok(worker.share(first)).memory !== ok(worker.share(second)).memory, "they share a pool");
    array.fill(first, 3);
    array.fill(second, -5);
    ok(array.add(second, 2 ** 21, 100));
    ok(array.merge(first, second, array.MergeOperation$Add()));
    same([array.sum(first), array.get_or(first, 2 ** 21, 0)], [-2 * (2 ** 21 + 1) + 100, 98]);
  },

  "the largest array works at its far end"() {
    const largest = array.new_unsigned(2 ** 27);
    ok(bit.set_many(largest, list([2 ** 33 - 1])));
    same(ok(array.get_many(largest, list([2 ** 27 - 1]))), [2 ** 63]);
    same(errorName(bit.get(largest, 2 ** 33)), "Nil");
  },
});
