// What the structures ask of their host, and when. The order of these tests matters.

import { assert, errorName, gleam, ok, run, same } from "./support.mjs";

let structures;

/** Runs `work` while `object[name]` is `value`. */
async function replacing(object, name, value, work) {
  const real = Object.getOwnPropertyDescriptor(object, name);
  Object.defineProperty(object, name, { value, configurable: true });
  try {
    await work();
  } finally {
    if (real) Object.defineProperty(object, name, real);
    else delete object[name];
  }
}

await run({
  async "their wasm is compiled when they are imported, and not with the arrays"() {
    let compiled = 0;
    class Counted extends WebAssembly.Module {
      constructor(bytes) {
        super(bytes);
        compiled++;
      }
    }
    await replacing(WebAssembly, "Module", Counted, async () => {
      structures = await import("./structures/support.mjs");
    });
    same(compiled, 1);
  },

  async "a thread that can have no page gets an error, and may try again"() {
    const { bloom, histogram, limiter, structure } = structures;
    class Refused {
      constructor() {
        throw new RangeError("no memory");
      }
    }
    await replacing(WebAssembly, "Memory", Refused, () => {
      const results = [limiter.new$(1, 1, 1, 1), histogram.size_for(1), bloom.new$(1, 0.5)];
      same(results.map(errorName), ["OutOfMemory", "OutOfMemory", "OutOfMemory"]);
      const text = structure.describe_error(gleam.Result$Error$0(results[0]));
      assert(/ulimit -v.*--disable-wasm-trap-handler/.test(text), text);
    });
    same(ok(histogram.size_for(1)), 968);
  },

  async "keys are the same when the host's encoder refuses"() {
    const { bloom } = structures;
    const keys = ["é".repeat(100), "a😀\udc00€".repeat(10_000)];
    const seen = ok(bloom.new$(100, 0.001));
    for (const key of keys) bloom.insert(seen, key);
    let refusals = 0;
    const refuse = () => {
      refusals++;
      throw new TypeError("the view must not be shared");
    };
    await replacing(TextEncoder.prototype, "encodeInto", refuse, () => {
      for (const key of keys) assert(bloom.contains(seen, key), "a key was not found");
    });
    same(refusals, 1);
  },
});
