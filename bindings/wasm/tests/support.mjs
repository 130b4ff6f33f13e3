// The compiled package, and a test harness small enough to run everywhere.

import * as bit from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/bit.mjs";
import * as word from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/word.mjs";
import * as worker from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/worker.mjs";
import * as array from "../../../gleam/build/dev/javascript/atomic_array/atomic_array.mjs";
import * as gleam from "../../../gleam/build/dev/javascript/prelude.mjs";

export { array, bit, gleam, word, worker };
export const list = gleam.toList;

/** Runs each test in turn. The first failure ends the program. */
export async function run(tests) {
  for (const [name, test] of Object.entries(tests)) {
    try {
      await test();
    } catch (error) {
      console.log(`not ok ${name}`);
      throw error;
    }
    console.log(`ok ${name}`);
  }
}

export function assert(holds, message) {
  if (!holds) throw new Error(message);
}

/** Compares by text, which covers numbers, strings and lists of them. */
export function same(actual, expected) {
  const show = (value) => (value instanceof gleam.List ? [...value].join() : String(value));
  assert(show(actual) === show(expected), `expected ${show(expected)}, actual ${show(actual)}`);
}

export function ok(result) {
  assert(gleam.Result$isOk(result), `expected Ok, actual ${errorName(result)}`);
  return gleam.Result$Ok$0(result);
}

export function errorName(result) {
  return gleam.Result$isError(result)
    ? (gleam.Result$Error$0(result)?.constructor.name ?? "Nil")
    : "no error";
}

export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  return undefined;
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Starts a wait that does not block, and promises the name of its outcome. */
export function waiting(cells, index, expected, milliseconds) {
  return new Promise((resolve) => {
    ok(
      array.wait_async(cells, index, expected, milliseconds, (outcome) =>
        resolve(outcome.constructor.name),
      ),
    );
  });
}
