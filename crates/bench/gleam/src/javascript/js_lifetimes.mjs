// js_lifetimes.mjs SAMPLES: what it costs that arrays come, go and move.

import * as array from "../../atomic_array/atomic_array.mjs";
import * as builtin from "./builtin.mjs";
import { sending } from "./js_sending.mjs";
import { nextRandom } from "./memory_patterns.mjs";
import { IS_QUICK, pair } from "./timing.mjs";

/** @type {(size: number) => Promise<void>} */
function useOnce(size) {
  return pair(
    `make, use and drop, size ${size}`,
    20_000,
    1,
    (count) => {
      for (; count > 0; count--) array.add(array.new_signed(size), count % size, count);
    },
    (count) => {
      for (; count > 0; count--) Atomics.add(builtin.create(size), count % size, BigInt(count));
    },
  );
}

/** @returns {Promise<void>} */
function scattered() {
  const size = 400;
  const length = IS_QUICK ? 64 : (200 * 2 ** 20) / (size * 8);
  const ours = Array.from({ length }, () => array.new_signed(size));
  for (const cells of ours) array.fill(cells, 1);
  const builtins = ours.map(() => builtin.create(size).fill(1n));
  let seed = 1;
  return pair(
    "add to 200 MiB of small arrays",
    200_000,
    1,
    (count) => {
      for (; count > 0; count--) {
        seed = nextRandom(seed);
        array.add(ours[seed % length], count % size, count);
      }
    },
    (count) => {
      for (; count > 0; count--) {
        seed = nextRandom(seed);
        Atomics.add(builtins[seed % length], count % size, BigInt(count));
      }
    },
  );
}

for (const size of [1, 64, 1057]) await useOnce(size);
await sending();
await scattered();
