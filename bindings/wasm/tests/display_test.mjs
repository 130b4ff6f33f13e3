// What consoles and assertions make of an array.

import strict from "node:assert/strict";
import { format, inspect } from "node:util";
import { array, list, ok, run, worker } from "./support.mjs";

const [SIGNED, UNSIGNED] = [array.Signedness$Signed(), array.Signedness$Unsigned()];
const of = (values, signedness = SIGNED) => ok(array.from_list(list(values), signedness));
const counting = (length) => Array.from({ length }, (_, index) => index);

await run({
  "a console shows the size, the signedness and the first cells"() {
    strict.equal(inspect(of([1, -2, 3])), "AtomicArray(size 3, Signed: [1, -2, 3])");
    strict.equal(
      format(of([-1], UNSIGNED)),
      "AtomicArray(size 1, Unsigned: [18446744073709551615])",
    );
    strict.equal(
      inspect(array.new_signed(2 ** 27)),
      "AtomicArray(size 134217728, Signed: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, ... 134217718 more])",
    );
  },

  "so does JSON"() {
    strict.equal(JSON.stringify(of([1, -2, 3])), '{"cells":"size 3, Signed: [1, -2, 3]"}');
  },

  "no part of an array poses as an error"() {
    strict.ok(Object.values(of([1])).every((part) => !(part instanceof Error)));
  },

  "deepStrictEqual compares every bit of every cell"() {
    const [cells, other] = [of(counting(100)), of(counting(100))];
    strict.deepStrictEqual(cells, other);
    strict.deepStrictEqual(cells, ok(worker.attach(ok(worker.share(cells)))));
    for (const both of [cells, other]) ok(array.set(both, 99, 2 ** 62));
    ok(array.add(other, 99, 1));
    const unlike = [
      [cells, other],
      [of([1]), of([2])],
      [of([1]), of([1, 0])],
      [of([1]), of([1], UNSIGNED)],
    ];
    for (const [one, another] of unlike) strict.throws(() => strict.deepStrictEqual(one, another));
  },
});
