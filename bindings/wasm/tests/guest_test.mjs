// What the package may not do to the program around it.

const meddling = [];
globalThis.gc = () => meddling.push("called gc");
if (globalThis.Bun) Bun.gc = globalThis.gc;

const [buffers, memories] = [[], []];
globalThis.ArrayBuffer = new Proxy(ArrayBuffer, {
  construct(real, [bytes]) {
    buffers.push(bytes);
    return new real(bytes);
  },
});
WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(real, [limits]) {
    const memory = new real(limits);
    memories.push(memory);
    return memory;
  },
});
let instances = 0;
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(real, values) {
    instances++;
    return new real(...values);
  },
});

const { array, assert, ok, run, same, worker } = await import("./support.mjs");

await run({
  "an array of one cell opens a small memory"() {
    same(ok(array.add_get(array.new_signed(1), 0, 7)), 7);
    const bytes = memories.reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
    assert(bytes > 0 && bytes < 2 ** 22, `it opened ${bytes} bytes`);
  },

  "an array that is received again and again needs no more instances"() {
    const message = ok(worker.share(array.new_signed(1)));
    const before = instances;
    for (let time = 0; time < 100; time++) ok(worker.attach(structuredClone(message)));
    same([before > 0, instances], [true, before]);
  },

  "arrays that come and go force no collection, and bring no buffer of another size"() {
    for (const size of [1024, 2 ** 17, 3 * 2 ** 20])
      for (let made = 0; made < 2 ** 24 / size; made++) array.fill(array.new_signed(size), 1);
    same(meddling, []);
    assert(
      buffers.every((bytes) => bytes <= 3 * 2 ** 23),
      `it made buffers of ${buffers}`,
    );
  },
});
