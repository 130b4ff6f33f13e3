// The baselines on JavaScript's `Atomics`, with the shapes of loops.gleam.

import { List$Empty, List$NonEmpty, Result$Error, Result$isOk, Result$Ok } from "../gleam.mjs";

/** @typedef {any} List a Gleam list, read by its fields as compiled Gleam does */
/** @typedef {(cells: BigInt64Array, count: number, total: number) => number} Loop */

const SIZE = 1024;
const LARGE = 2 ** 40;

/** @type {(total: number, value: number) => number} */
const keep = (total, value) => (value >= LARGE ? total + 1 : total);

/** @type {(size: number) => BigInt64Array} */
export const create = (size) => new BigInt64Array(new SharedArrayBuffer(size * 8));

/** @type {(cells: BigInt64Array, index: number) => any} */
function getResult(cells, index) {
  try {
    return Result$Ok(Number(Atomics.load(cells, index)));
  } catch {
    return Result$Error(undefined);
  }
}

/** @type {(cells: BigInt64Array, index: number, value: number) => any} */
function exchangeResult(cells, index, value) {
  try {
    return Result$Ok(Number(Atomics.exchange(cells, index, BigInt(value))));
  } catch {
    return Result$Error(undefined);
  }
}

/** @type {Record<string, Loop>} */
export const loops = {
  add(cells, count, total) {
    for (; count > 0; count--, total++) Atomics.add(cells, count % SIZE, BigInt(LARGE));
    return total;
  },
  set(cells, count, total) {
    for (; count > 0; count--, total++) Atomics.store(cells, count % SIZE, BigInt(LARGE + count));
    return total;
  },
  get_or(cells, count, total) {
    for (; count > 0; count--) total = keep(total, Number(Atomics.load(cells, count % SIZE)));
    return total;
  },
  get(cells, count, total) {
    for (; count > 0; count--) {
      const result = getResult(cells, count % SIZE);
      if (Result$isOk(result)) total = keep(total, /** @type {any} */ (result)[0]);
    }
    return total;
  },
  exchange(cells, count, total) {
    for (; count > 0; count--) {
      const result = exchangeResult(cells, count % SIZE, LARGE + count);
      if (Result$isOk(result)) total = keep(total, /** @type {any} */ (result)[0]);
    }
    return total;
  },
  sum(cells, count, total) {
    for (; count > 0; count--) {
      let sum = 0n;
      for (let index = 0; index < cells.length; index++) sum += Atomics.load(cells, index);
      total = keep(total, Number(BigInt.asIntN(64, sum)));
    }
    return total;
  },
  to_list(cells, count, total) {
    for (; count > 0; count--) {
      /** @type {List} */
      let list = List$Empty();
      for (let index = cells.length - 1; index >= 0; index--)
        list = List$NonEmpty(Number(Atomics.load(cells, index)), list);
      total = keep(total, list.head);
    }
    return total;
  },
};

/** @type {(cells: BigInt64Array, side: number, count: number) => void} */
export function volley(cells, side, count) {
  for (; count > 0; count--) {
    while (Atomics.load(cells, 0) !== BigInt(side)) Atomics.wait(cells, 0, BigInt(1 - side));
    Atomics.store(cells, 0, BigInt(1 - side));
    Atomics.notify(cells, 0, 1);
  }
}

/**
 * What the patterns of memory use.
 * @type {import("./memory_patterns.mjs").Arrays}
 */
export const arrays = {
  new_signed: create,
  fill: (cells, value) => cells.fill(BigInt(value)),
  add: (cells, index, amount) => Atomics.add(cells, index, BigInt(amount)),
  sum: (/** @type {BigInt64Array} */ cells) => Number(cells.reduce((sum, value) => sum + value)),
  size: (cells) => cells.length,
};
