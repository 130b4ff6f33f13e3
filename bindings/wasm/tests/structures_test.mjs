// What only JavaScript can do to the structures on one thread.

import { bitsetOf, xxh64 } from "./structures/parquet.mjs";
import { bits, bloom, histogram, limiter, metrics, show, tour } from "./structures/support.mjs";
import {
  array,
  assert,
  errorName,
  gleam,
  list,
  ok,
  run,
  same,
  thrownBy,
  worker,
} from "./support.mjs";

const NOT_WHOLE = [0.5, Number.NaN, -1, -Infinity, "1", true, null, undefined, 1n, [1]];
const refusal = (result) => show(gleam.Result$Error$0(result));
const utf8 = (text) => new TextEncoder().encode(text);
const cellsOf = (structure) => array.to_list(structure).toArray().join();

function sameBitset(insert, key, bytes) {
  const filter = ok(bloom.new$(100, 0.01));
  insert(filter, key);
  const actual = bloom.to_bit_array(filter).rawBuffer;
  same(actual, bitsetOf(bytes, actual.length));
}

/** Uses enough new arrays that every array which may move does. */
function pressure() {
  for (let made = 0; made < 1100; made++) array.fill(array.new_signed(3), -1);
}

/** Moves a structure to another memory than the one in which new ones are. */
function shared(structure) {
  ok(worker.share(structure));
  return structure;
}
const PLACINGS = [(structure) => structure, shared];

function withClock(now, work) {
  const real = Date.now;
  Date.now = now;
  try {
    work();
  } finally {
    Date.now = real;
  }
}

await run({
  tour,

  "a string is its UTF-8, with U+FFFD for a lone surrogate"() {
    same(xxh64(utf8("hello")).toString(16), "26c7827d889f6da3");
    const edges = [0, 0x7f, 0x80, 0x7ff, 0x800, 0xd7ff, 0xe000, 0xffff, 0x10000, 0x10ffff];
    const lone = ["\ud800", "\udbff", "\udc00", "\udfff", "\udc00\ud800", "\ud800\ud800\udc00"];
    for (const text of ["", ...edges.map((code) => String.fromCodePoint(code)), ...lone])
      for (const key of [text, `a${text}`, `${text}é${text}z`, text.padStart(50), text.padEnd(50)])
        sameBitset(bloom.insert, key, utf8(key));
  },

  "a key may end anywhere in the page, or fill it many times"() {
    const page = 2 ** 14;
    const lengths = [
      ...Array(43).keys(),
      5461,
      5462,
      page - 1,
      page,
      page + 1,
      2 * page,
      3 * page + 37,
    ];
    for (const length of lengths) {
      const bytes = Uint8Array.from({ length }, (_, at) => 32 + ((at * at + (at >> 7)) % 89));
      sameBitset(bloom.insert_bits, bits(bytes), bytes);
      sameBitset(bloom.insert, new TextDecoder().decode(bytes), bytes);
    }
    for (const key of ["€".repeat(5461), "€".repeat(5462), `a${"😀\ud800".repeat(5000)}`])
      sameBitset(bloom.insert, key, utf8(key));
  },

  "a bit array may start and end inside a byte"() {
    const bytes = Uint8Array.of(0xab, 0xcd, 0xef);
    sameBitset(bloom.insert_bits, bits(bytes, 16, 4), Uint8Array.of(0xbc, 0xde));
    sameBitset(bloom.insert_bits, bits(bytes, 17, 0), Uint8Array.of(0xab, 0xcd, 0x80));
    sameBitset(bloom.insert_bits, bits(bytes, 14, 4), Uint8Array.of(0xbc, 0xdc));
    sameBitset(bloom.insert_bits, bits(bytes.subarray(1)), Uint8Array.of(0xcd, 0xef));
    same(bytes, [0xab, 0xcd, 0xef]);
    const slice = bits(new Uint8Array(33).fill(0x12), 256, 4);
    const copy = bloom.to_bit_array(ok(bloom.from_bit_array(slice)));
    same(copy.rawBuffer, new Uint8Array(32).fill(0x21));
    same(refusal(bloom.from_bit_array(bits(new Uint8Array(32), 255))), "InvalidParameter Length");
  },

  "a parameter that is not a whole number is refused by name"() {
    for (const bad of NOT_WHOLE) {
      for (const [index, name] of ["Keys", "Limit", "Period", "Burst"].entries())
        same(refusal(limiter.new$(...[1, 1, 1, 1].with(index, bad))), `InvalidParameter ${name}`);
      same(refusal(histogram.new$(bad)), "InvalidParameter Digits");
      same(refusal(bloom.new$(bad, 0.01)), "InvalidParameter Capacity");
      if (bad !== 0.5) same(refusal(bloom.new$(1, bad)), "InvalidParameter ErrorRate");
    }
    same(refusal(histogram.new$(2 ** 32 + 2)), "InvalidParameter Digits");
    for (const huge of [2 ** 32, 2 ** 64, 1e300]) {
      same(refusal(limiter.new$(huge, 1, 1, 1)), "TooLarge");
      same(refusal(bloom.new$(huge, 0.01)), "TooLarge");
    }
    same(refusal(histogram.lay_over(array.new_signed(5), 1)), "WrongSize 968 5");
  },

  "a bad cost, value, count or percent changes nothing"() {
    const [limits, times] = [ok(limiter.new$(1, 1, 1000, 5)), ok(histogram.new$(1))];
    ok(histogram.record(times, 7));
    const before = [cellsOf(limiter.array(limits)), cellsOf(histogram.array(times))];
    for (const bad of [...NOT_WHOLE, Infinity, 2 ** 63, 2 ** 64]) {
      same(show(limiter.take(limits, "a", bad)), "Impossible");
      same(show(limiter.take_at(limits, "a", bad, 1)), "Impossible");
      same(show(limiter.peek(limits, "a", bad)), "Impossible");
      same(show(limiter.attempt(limits, "a", bad)), "Report TooCostly 5 0 0");
      same(errorName(histogram.record(times, bad)), "Nil");
      same(errorName(histogram.record_times(times, bad, 1)), "Nil");
      same(errorName(histogram.record_times(times, 1, bad)), "Nil");
      same(errorName(histogram.record_all(times, list([1, 2, bad]))), "Nil");
      if (bad === 0.5) continue;
      same(errorName(histogram.percentile(times, bad)), "Nil");
      same(errorName(histogram.percentiles(times, list([1, bad, 2]))), "Nil");
    }
    same([cellsOf(limiter.array(limits)), cellsOf(histogram.array(times))], before);
    same(ok(histogram.percentiles(times, list([100, -0, 0, 100]))), [7, 7, 7, 7]);
  },

  "a registry refuses a number that is not whole, and makes no series for it"() {
    const registry = ok(metrics.new$(10));
    const [labels, values, none] = [list(["l"]), list(["v"]), list([])];
    const hits = ok(metrics.counter(registry, "c", "", labels));
    const jobs = ok(metrics.gauge(registry, "g", "", none));
    const sizes = ok(metrics.distribution(registry, "d", "", labels, none, 0));
    const before = cellsOf(metrics.array(registry));
    for (const bad of [0.5, Number.NaN, Infinity, "1", undefined]) {
      same(errorName(metrics.increment(hits, values, bad)), "InvalidAmount");
      same(errorName(metrics.add(jobs, none, bad)), "InvalidAmount");
      same(errorName(metrics.set(jobs, none, bad)), "InvalidAmount");
      same(errorName(metrics.observe(sizes, values, bad)), "InvalidAmount");
      same(
        errorName(metrics.distribution(registry, "e", "", none, list([bad]), 0)),
        "InvalidBounds",
      );
      same(errorName(metrics.distribution(registry, "e", "", none, none, bad)), "PastLimit");
    }
    // Only the count of dropped updates has changed. It is the header's cell 9.
    same(metrics.dropped_updates(registry), 20);
    ok(array.set(metrics.array(registry), 9, 0));
    same(cellsOf(metrics.array(registry)), before);
    ok(metrics.increment(hits, list(["\udc00"]), 1));
    same(ok(metrics.counter_value(hits, list(["\ufffd"]))), 1);
  },

  "a time is rounded down, and NaN is zero"() {
    const limits = ok(limiter.new$(1, 1, 1, 1));
    same(show(limiter.take_at(limits, "a", 1, Number.NaN)), "Allowed 0");
    same(show(limiter.take_at(limits, "a", 1, 999.9)), "Denied 1");
    same(show(limiter.take_at(limits, "a", 1, 1000)), "Allowed 0");
  },

  "what is no key, list or structure throws, and changes nothing"() {
    const [limits, seen] = [ok(limiter.new$(1, 1, 1000, 5)), ok(bloom.new$(10, 0.01))];
    for (const bad of [1, undefined, null, {}, ["a"], utf8("a")]) {
      const calls = [
        () => limiter.take(limits, bad, 1),
        () => limiter.take(bad, "a", 1),
        () => limiter.attempt(limits, bad, 1),
        () => histogram.array(bad),
        () => histogram.open(bad),
        () => bloom.insert(seen, bad),
        () => bloom.insert_all(seen, bad),
        () => bloom.insert_all(seen, list(["a", bad])),
        () => bloom.merge(seen, bad),
        () => bloom.from_bit_array(bad),
      ];
      for (const call of calls) assert(thrownBy(call) instanceof TypeError, `${call} with ${bad}`);
    }
    same([limiter.active_keys(limits), bloom.estimate_count(seen)], [0, 0]);
  },

  "the wall clock is Date.now, and may step back"() {
    for (const place of PLACINGS) {
      const limits = ok(limiter.open(place(limiter.array(ok(limiter.new$(10, 1, 1000, 1))))));
      const take = () => same(show(limiter.take(limits, "a", 1)), outcomes.shift());
      const outcomes = ["Allowed 0", "Denied 600", "Denied 600", "Denied 1", "Allowed 0"];
      for (const now of [50_000, 50_400, 20_000, 20_599, 20_600]) withClock(() => now, take);
    }
  },

  "a caller that is held up on a shared limiter does not take that for a step"() {
    const limits = ok(limiter.new$(10, 1, 1000, 2));
    shared(limiter.array(limits));
    const take = (outcome) => () => same(show(limiter.take(limits, "a", 1)), outcome);
    const readings = [50_000, 55_000];
    const heldUp = () => {
      if (readings.length === 2) withClock(() => 55_000, take("Allowed 1"));
      return readings.shift();
    };
    withClock(heldUp, take("Allowed 0"));
    withClock(() => 55_000, take("Denied 1000"));
  },

  "a structure survives moving, even in the middle of a call"() {
    const [limits, seen] = [ok(limiter.new$(10, 1, 1000, 3)), ok(bloom.new$(10, 0.001))];
    const clock = () => {
      pressure();
      bloom.insert(seen, "clock");
      return 1000;
    };
    withClock(clock, () => same(show(limiter.take(limits, "a", 1)), "Allowed 2"));
    const key = Object.defineProperty(bits(utf8("z")), "rawBuffer", {
      get: () => clock() && utf8("a"),
    });
    same(show(limiter.take_bits_at(limits, key, 1, 1_000_000)), "Allowed 1");
    bloom.insert_bits(seen, key);
    pressure();
    shared(limiter.array(limits));
    withClock(clock, () => same(show(limiter.take(limits, "a", 1)), "Allowed 0"));
    same(bloom.contains_each(seen, list(["a", "clock", "z"])), [true, true, false]);
  },

  "histograms merge and drain within a memory and between two"() {
    const values = Array.from({ length: 3000 }, (_, at) => Math.floor(1.0146 ** at));
    const filled = (times) => {
      const made = ok(histogram.new$(3));
      for (const value of [0, ...values, 2 ** 63 - 1024])
        ok(histogram.record_times(made, value, times));
      return made;
    };
    const [none, thrice] = [0, 3].map((times) => cellsOf(histogram.array(filled(times))));
    for (const here of PLACINGS)
      for (const there of PLACINGS) {
        const [target, source] = [here(filled(1)), there(filled(2))];
        pressure();
        ok(histogram.merge(target, source));
        same(refusal(histogram.merge(target, there(ok(histogram.new$(2))))), "Mismatch Digits");
        same(histogram.count(source), 2 * 3002);
        assert(cellsOf(histogram.array(ok(histogram.drain(target)))) === thrice, "the snapshot");
        assert(cellsOf(histogram.array(target)) === none, "what was drained");
      }
  },

  "filters merge within a memory and between two"() {
    const keys = Array.from({ length: 4000 }, (_, at) => `key ${at}`);
    const holding = (some, capacity = 40_000, errorRate = 0.01) => {
      const made = ok(bloom.new$(capacity, errorRate));
      bloom.insert_all(made, list(some));
      return made;
    };
    const whole = bloom.to_bit_array(holding(keys));
    for (const here of PLACINGS)
      for (const there of PLACINGS) {
        const [target, source] = [here(holding(keys.slice(2000))), holding(keys.slice(0, 2000))];
        pressure();
        ok(bloom.merge(target, there(source)));
        ok(bloom.merge(target, there(ok(bloom.from_bit_array(bloom.to_bit_array(source))))));
        const others = {
          Capacity: holding(["x"], 40_001),
          ErrorRate: holding(["x"], 40_000, 0.02),
          Length: ok(bloom.from_bit_array(bits(new Uint8Array(32).fill(255)))),
        };
        for (const [name, other] of Object.entries(others))
          same(refusal(bloom.merge(target, there(other))), `Mismatch ${name}`);
        assert(bloom.to_bit_array(target).equals(whole), "the merged filter differs");
      }
    const copy = ok(bloom.from_bit_array(whole));
    assert(bloom.contains_each(copy, list(keys)).toArray().every(Boolean), "a key was lost");
  },
});
