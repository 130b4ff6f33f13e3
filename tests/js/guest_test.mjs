// What the package may not do to the program around it.

const meddling = [];
globalThis.gc = () => meddling.push("called gc");
if (globalThis.Bun) Bun.gc = globalThis.gc;

const sizes = { ArrayBuffer: [], Memory: [] };
globalThis.ArrayBuffer = new Proxy(ArrayBuffer, {
  construct(real, [bytes]) {
    sizes.ArrayBuffer.push(bytes);
    return new real(bytes);
  },
});
WebAssembly.Memory = new Proxy(WebAssembly.Memory, {
  construct(real, [limits]) {
    const memory = new real(limits);
    sizes.Memory.push(memory.buffer);
    return memory;
  },
});

const { array, assert, run, same } = await import("./support.mjs");

await run({
  "arrays that come and go force no collection, and bring no buffer of another size"() {
    for (const size of [1024, 2 ** 17, 3 * 2 ** 20])
      for (let made = 0; made < 2 ** 24 / size; made++) array.fill(array.new_signed(size), 1);
    same(meddling, []);
    assert(
      sizes.ArrayBuffer.every((bytes) => bytes <= 3 * 2 ** 23),
      `it made buffers of ${sizes.ArrayBuffer}`,
    );
  },
});
