// The baselines on JavaScript's `Atomics`, with the shapes of loops.gleam and jobs.gleam.

import { List$Empty, List$NonEmpty, Result$Error, Result$isOk, Result$Ok } from "./gleam.mjs";

/** @typedef {any} List a Gleam list, read by its fields as compiled Gleam does */
/** @typedef {(cells: BigInt64Array, count: number, total: number) => number} Loop */

const SIZE = 1024;
const LARGE = 2 ** 40;
// 32-bit cells need no BigInt, which makes them the fastest choice for bits.
const FILTER_CELLS = 32768;

/** @type {(total: number, value: number) => number} */
const keep = (total, value) => (value >= LARGE ? total + 1 : total);

/** @type {(value: number, mask: number) => number} */
export const masked = (value, mask) => value & mask;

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

/** @type {(position: number) => number} */
const next = (position) => masked(position * 1021 + 12345, 0xfffff);

/** @type {(first: number, end: number) => Int32Array} */
function insert(first, end) {
  const filter = new Int32Array(new SharedArrayBuffer(FILTER_CELLS * 4));
  for (let key = first; key < end; key++) {
    for (let left = 7, at = next(key); left > 0; left--, at = next(at))
      Atomics.or(filter, at >> 5, 1 << at);
  }
  return filter;
}

/** @type {(filter: Int32Array, key: number) => number} */
function has(filter, key) {
  for (let left = 7, at = next(key); left > 0; left--, at = next(at)) {
    if ((Atomics.load(filter, at >> 5) & (1 << at)) === 0) return 0;
  }
  return 1;
}

/** @returns {[number, number]} */
export function bloom() {
  const [filter, other] = [insert(0, 50_000), insert(50_000, 100_000)];
  for (let index = 0; index < FILTER_CELLS; index++)
    Atomics.or(filter, index, Atomics.load(other, index));
  let found = 0;
  let ones = 0;
  for (let key = 50_000; key < 150_000; key++) found += has(filter, key);
  for (let index = 0; index < FILTER_CELLS; index++) {
    const bits = Atomics.load(filter, index);
    const twos = bits - ((bits >>> 1) & 0x55555555);
    const fours = (twos & 0x33333333) + ((twos >>> 2) & 0x33333333);
    ones += Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return [found, ones];
}

/** @returns {number} */
export function histogram() {
  const counts = create(SIZE);
  let total = 0;
  for (let period = 0; period < 50; period++) {
    for (let left = 10_000, event = period; left > 0; left--, event = next(event))
      Atomics.add(counts, masked(event, SIZE - 1), BigInt(event + 2 ** 32));
    for (let index = 0; index < SIZE; index++) total += Number(Atomics.exchange(counts, index, 0n));
  }
  return total;
}
