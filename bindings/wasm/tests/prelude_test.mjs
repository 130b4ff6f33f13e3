// Slices of bit arrays under each form of Gleam's prelude. The test copies the compiled package,
// and gives each copy a prelude that behaves as that of another Gleam version does.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { copyOfPackage, PACKAGE } from "./package.mjs";
import { gleam, list, ok, run, same } from "./support.mjs";

/** What `BitArray$BitArray$data` gives in each version. Gleam 1.14 has no such function. */
const DATA_FUNCTIONS = {
  "1.14.0": "undefined",
  "1.15.0": "({ rawBuffer }) => new DataView(rawBuffer.buffer)",
  "1.15.1": "({ rawBuffer: raw }) => new DataView(raw.buffer, raw.byteOffset, raw.byteLength)",
};

async function readsSlices(dataFunction) {
  const folder = copyOfPackage();
  writeFileSync(
    join(folder, "gleam.mjs"),
    `export * from "${new URL("../prelude.mjs", PACKAGE)}";
       export const BitArray$BitArray$data = ${dataFunction};`,
  );
  const load = (name) => import(pathToFileURL(join(folder, `atomic_array${name}.mjs`)));
  const [array, bloom, limiter] = [await load(""), await load("/bloom"), await load("/limiter")];

  const bytes = Uint8Array.from({ length: 96 }, (_, index) => index);
  const slice = (start, end) => gleam.bitArraySlice(new gleam.BitArray(bytes), 8 * start, 8 * end);
  const copy = (start, end) => new gleam.BitArray(bytes.slice(start, end));

  const limits = ok(limiter.new$(100, 1, 3_600_000, 1));
  const keys = [slice(0, 4), slice(4, 8), copy(4, 8)];
  const decisions = keys.map((key) => limiter.take_bits(limits, key, 1).constructor.name);
  same(decisions, ["Allowed", "Allowed", "Denied"]);

  const seen = ok(bloom.new$(100, 0.001));
  bloom.insert_all_bits(seen, list([slice(4, 8)]));
  same(bloom.contains_each_bits(seen, list([copy(0, 4), copy(4, 8)])), [false, true]);
  same(bloom.to_bit_array(ok(bloom.from_bit_array(slice(32, 64)))).rawBuffer, bytes.slice(32, 64));

  const order = array.ByteOrder$BigEndian();
  const cells = ok(array.from_bit_array(slice(8, 16), array.Signedness$Signed(), order));
  same(array.to_bit_array(cells, order).rawBuffer, bytes.slice(8, 16));
}

await run(
  Object.fromEntries(
    Object.entries(DATA_FUNCTIONS).map(([version, dataFunction]) => [
      `a slice gives its own bytes under Gleam ${version}`,
      () => readsSlices(dataFunction),
    ]),
  ),
);
