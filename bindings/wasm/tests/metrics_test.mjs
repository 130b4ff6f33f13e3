// What only JavaScript can do to a registry.

import { metrics } from "./structures/support.mjs";
import { array, assert, errorName, list, ok, run, same } from "./support.mjs";

const none = list([]);

/** Runs `work` in a host that, like an AudioWorklet, has no text encoder or decoder. */
function withoutTextCodecs(work) {
  const { TextDecoder, TextEncoder } = globalThis;
  Object.assign(globalThis, { TextDecoder: undefined, TextEncoder: undefined });
  try {
    work();
  } finally {
    Object.assign(globalThis, { TextDecoder, TextEncoder });
  }
}

await run({
  "texts beyond ASCII need no TextDecoder"() {
    withoutTextCodecs(() => {
      const registry = ok(metrics.new$(10));
      const waits = ok(metrics.counter(registry, "waits", "Wait in µs", list(["l"])));
      // UTF-16 would sort the emoji before U+FEFF. Its bytes also lie in two cells.
      for (const value of ["abcd😀", "abcd\ufeff", "\ufeffé"])
        ok(metrics.increment(waits, list([value]), 1));
      same(metrics.remove(registry, list([["l", "\ufeffé"]])), 1);
      same(
        metrics.to_prometheus(registry),
        "# HELP waits Wait in µs\n# TYPE waits counter\n" +
          'waits{l="abcd\ufeff"} 1\nwaits{l="abcd😀"} 1\n',
      );
    });
  },

  "a lone surrogate removes the series that it created"() {
    const registry = ok(metrics.new$(10));
    const hits = ok(metrics.counter(registry, "hits", "", list(["l"])));
    ok(metrics.increment(hits, list(["a\ud800"]), 1));
    same(metrics.remove(registry, list([["l", "a\ud800"]])), 1);
  },

  "a fraction counts as dropped, and does not bring a removed series back"() {
    const registry = ok(metrics.new$(10));
    const family = ok(metrics.distribution(registry, "d", "", list(["l"]), none, 0));
    const bound = ok(metrics.bind_distribution(family, list(["v"])));
    same(metrics.remove(registry, list([["l", "v"]])), 1);
    same(errorName(metrics.observe(family, list(["v"]), 0.5)), "InvalidAmount");
    same(errorName(metrics.observe(bound, none, 0.5)), "InvalidAmount");
    same(errorName(metrics.observe(family, none, 0.5)), "WrongValueCount");
    same(metrics.dropped_updates(registry), 2);
    assert(!metrics.to_prometheus(registry).includes("d_count"), "the series came back");
  },

  "a registry whose cells were overwritten can still be exported"() {
    for (const value of [0, 1, 2, 16, 1025, 3000, 2 ** 40, 2 ** 48, 2 ** 50 + 1025, 2 ** 63, -1]) {
      const registry = ok(metrics.new$(5));
      const hits = ok(metrics.counter(registry, "hits", "", list(["l"])));
      array.fill(metrics.array(registry), value);
      metrics.increment(hits, list(["v"]), 1);
      metrics.remove(registry, list([["l", "v"]]));
      same(typeof metrics.to_prometheus(registry), "string");
    }
  },
});
