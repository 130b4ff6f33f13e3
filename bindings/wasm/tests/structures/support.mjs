// The structures' modules, and `tour`, a short test of all of them that runs on any host.

import * as bloom from "../../../../gleam/build/dev/javascript/atomic_array/atomic_array/bloom.mjs";
import * as histogram from "../../../../gleam/build/dev/javascript/atomic_array/atomic_array/histogram.mjs";
import * as limiter from "../../../../gleam/build/dev/javascript/atomic_array/atomic_array/limiter.mjs";
import * as metrics from "../../../../gleam/build/dev/javascript/atomic_array/atomic_array/metrics.mjs";
import * as structure from "../../../../gleam/build/dev/javascript/atomic_array/atomic_array/structure.mjs";
import { gleam, list, ok, same } from "../support.mjs";

export { bloom, histogram, limiter, metrics, structure };

export const bits = (bytes, size, offset) => new gleam.BitArray(bytes, size, offset);

/** A variant and its fields, such as `Allowed 3`. */
export const show = (value) =>
  [value.constructor.name, ...Object.values(value).map(part)].join(" ");
const part = (value) => (typeof value === "object" ? show(value) : value);

export function tour() {
  const limits = ok(limiter.new$(10, 1, 3_600_000, 2));
  same(show(limiter.take(limits, "é", 2)), "Allowed 0");
  same(limiter.take_bits(limits, bits(Uint8Array.of(0xc3, 0xa9)), 1).constructor.name, "Denied");

  const times = ok(histogram.new$(2));
  ok(histogram.record_all(times, list([1, 2, 3, 4])));
  same(ok(histogram.percentiles(ok(histogram.drain(times)), list([100, 50]))), [4, 2]);

  const [seen, long] = [ok(bloom.new$(100, 0.001)), "😀".repeat(10_000)];
  bloom.insert(seen, long);
  const copy = ok(bloom.from_bit_array(bloom.to_bit_array(seen)));
  same(bloom.contains_each(copy, list([long, `${long}!`])), [true, false]);

  const registry = ok(metrics.new$(10));
  ok(
    metrics.increment(
      ok(metrics.counter(registry, "c", "Wait in µs", list(["l"]))),
      list(["v"]),
      2,
    ),
  );
  same(metrics.to_prometheus(registry), '# HELP c Wait in µs\n# TYPE c counter\nc{l="v"} 2\n');
}
