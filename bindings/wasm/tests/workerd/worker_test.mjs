// Cloudflare's runtime, which compiles wasm only while modules load.

import { hasNoFiles } from "../files/support.mjs";
import { limiter, show, tour } from "../structures/support.mjs";
import {
  array,
  assert,
  errorName,
  list,
  ok,
  run,
  same,
  thrownBy,
  word,
  worker,
} from "../support.mjs";

let early;
let limits;
const refusal = thrownBy(() => {
  early = array.new_signed(1);
  limits = ok(limiter.new$(10, 1, 1000, 3));
});

const FORBIDDEN = {
  "the error names the flag"() {
    assert(/allow_eval_during_startup/.test(refusal), `it said ${refusal}`);
  },
};

const ALLOWED = {
  "an array made at start-up works in a request"() {
    same(refusal, undefined);
    same(ok(array.add_get(early, 0, 5)), 5);
  },

  "so do new ones, small and large"() {
    const kept = ok(array.from_list(list([1, 2, 3]), array.Signedness$Signed()));
    for (const size of [1, 2 ** 18, 2 ** 18, 2 ** 21 + 1]) {
      const cells = array.new_unsigned(size);
      array.fill(cells, 2);
      same(array.sum(ok(worker.attach(ok(worker.share(cells))))), 2 * size);
    }
    same(array.to_list(kept), [1, 2, 3]);
    same(word.to_string(word.from_int(-1), array.Signedness$Unsigned()), 2n ** 64n - 1n);
  },

  "so do a limiter made at start-up and new structures"() {
    same(show(limiter.take(limits, "a", 1)), "Allowed 2");
    tour();
  },

  "opening a file gives the cause": () => hasNoFiles(/Only Node, Deno and Bun/),

  "a blocking wait is an error"() {
    same(errorName(array.wait(early, 0, 5, 10)), "CannotBlock");
  },
};

export default { test: (_, bindings) => run(bindings.forbidden ? FORBIDDEN : ALLOWED) };
