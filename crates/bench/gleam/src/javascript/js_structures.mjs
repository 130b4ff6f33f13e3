// js_structures.mjs SAMPLES NODE_MODULES: times the three structures, one call
// for each event, against the npm packages in that folder.

import { createRequire } from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";
import * as bloom from "../../atomic_array/atomic_array/bloom.mjs";
import * as histogram from "../../atomic_array/atomic_array/histogram.mjs";
import * as limiter from "../../atomic_array/atomic_array/limiter.mjs";
import { Result$isOk, Result$Ok$0 } from "../gleam.mjs";
import { IS_QUICK, pair } from "./timing.mjs";

const modules = pathToFileURL(`${process.argv[3]}/`);
const load = createRequire(modules);
const { RateLimiterMemory } = load("rate-limiter-flexible");
const hdr = load("hdr-histogram-js");
const { BloomFilter } = await import(new URL("bloomfilter/bloomfilter.js", modules).href);

const EVENTS = IS_QUICK ? 1000 : 100_000;
const CLIENTS = EVENTS / 10;
const ERROR_RATE = 0.01;

/** @type {(result: any) => any} */
const ok = Result$Ok$0;

/**
 * Keys of about ten ASCII characters, parsed as a request's would be.
 * @type {(first: number, count: number) => string[]}
 */
const keysFrom = (first, count) =>
  JSON.parse(JSON.stringify(Array.from({ length: count }, (_, index) => `user:${first + index}`)));

/**
 * @param {string} name
 * @param {number} points a key's tokens for an hour; with 1, every call is denied
 * @param {(limits: any, key: string) => boolean} isGranted
 * @returns {Promise<void>}
 */
async function limiters(name, points, isGranted) {
  const keys = keysFrom(100_000, CLIENTS);
  const ours = ok(limiter.new$(CLIENTS * 2, points, 3_600_000, points));
  const theirs = new RateLimiterMemory({ points, duration: 3600 });
  for (const key of keys) await theirs.consume(key, 1).then(() => isGranted(ours, key));
  await pair(
    name,
    5,
    keys.length,
    (rounds) => {
      for (; rounds > 0; rounds--)
        for (let at = 0; at < keys.length; at++)
          if (isGranted(ours, keys[at]) !== points > 1) return -1;
    },
    async (rounds) => {
      for (; rounds > 0; rounds--)
        for (let at = 0; at < keys.length; at++)
          try {
            await theirs.consume(keys[at], 1);
          } catch {
            if (points > 1) return -1;
          }
    },
  );
}

/** @type {(limits: any, key: string) => boolean} */
const take = (limits, key) => limiter.Decision$isAllowed(limiter.take(limits, key, 1));

/** @type {(limits: any, key: string) => boolean} */
const attempt = (limits, key) =>
  limiter.Verdict$isGranted(limiter.Report$Report$verdict(limiter.attempt(limits, key, 1)));

/**
 * Times `set_rate` on a limiter whose keys are all active, against one take for each key. The
 * rate is doubled and halved in turn, so every change converts every key.
 * @param {string} name
 * @param {number} count how many keys there are
 * @returns {Promise<void>}
 */
async function rateChanges(name, count) {
  const [keys, points] = [keysFrom(100_000, count), 1_000_000];
  const limits = ok(limiter.new$(count, points, 3_600_000, points));
  // These tokens take over 7 minutes to come back, even at the doubled rate.
  for (const key of keys) limiter.take(limits, key, points / 4);
  // A few keys find no room in a full table, or share a slot.
  const nearlyAll = 0.95 * count;
  let limit = points;
  await pair(
    name,
    2,
    count,
    (rounds) => {
      for (; rounds > 0; rounds--) {
        limit = limit === points ? 2 * points : points;
        if (!Result$isOk(limiter.set_rate(limits, limit, 3_600_000, points))) return -1;
      }
    },
    (rounds) => {
      for (; rounds > 0; rounds--) {
        let granted = 0;
        for (let at = 0; at < count; at++) if (take(limits, keys[at])) granted++;
        if (granted < nearlyAll) return -1;
      }
    },
  );
  if (limiter.active_keys(limits) < nearlyAll) throw new Error("the keys did not stay active");
}

/**
 * The values are spread evenly over the magnitudes from 1 to 2^30.
 * @returns {Promise<void>}
 */
async function histograms() {
  const values = Array.from({ length: EVENTS }, (_, at) => (2 ** (((at * 0.618) % 1) * 30)) | 0);
  const ours = ok(histogram.new$(3));
  const theirs = hdr.build({ numberOfSignificantValueDigits: 3 });
  await pair(
    "histogram record",
    2,
    values.length,
    (rounds) => {
      for (; rounds > 0; rounds--)
        for (let at = 0; at < values.length; at++)
          if (!Result$isOk(histogram.record(ours, values[at]))) return -1;
    },
    (rounds) => {
      for (; rounds > 0; rounds--)
        for (let at = 0; at < values.length; at++) theirs.recordValue(values[at]);
    },
  );
  if (histogram.count(ours) !== theirs.totalCount) throw new Error("the histograms disagree");
}

/**
 * Each sample fills an empty filter to its capacity. Half of the queries hit.
 * @returns {Promise<void>}
 */
async function filters() {
  const [keys, queries] = [keysFrom(100_000, EVENTS), keysFrom(100_000 + EVENTS / 2, EVENTS)];
  const ours = ok(bloom.new$(EVENTS, ERROR_RATE));
  const theirs = BloomFilter.withTargetError(EVENTS, ERROR_RATE);
  await pair(
    "Bloom insert",
    1,
    keys.length,
    () => {
      bloom.clear(ours);
      for (let at = 0; at < keys.length; at++) bloom.insert(ours, keys[at]);
    },
    () => {
      theirs.buckets.fill(0);
      for (let at = 0; at < keys.length; at++) theirs.add(keys[at]);
    },
  );
  /** @type {(found: number) => number} */
  const checked = (found) => (found >= EVENTS / 2 && found < EVENTS * 0.52 ? found : -1);
  await pair(
    "Bloom query",
    1,
    queries.length,
    () => {
      let found = 0;
      for (let at = 0; at < queries.length; at++) if (bloom.contains(ours, queries[at])) found++;
      return checked(found);
    },
    () => {
      let found = 0;
      for (let at = 0; at < queries.length; at++) if (theirs.test(queries[at])) found++;
      return checked(found);
    },
  );
}

await limiters("limiter by key", 1_000_000, take);
await limiters("limiter by key, denied", 1, take);
await limiters("limiter by key, attempt", 1_000_000, attempt);
await histograms();
await filters();
await rateChanges("change of rate, 10,000 keys", CLIENTS);
await rateChanges("change of rate, 100,000 keys", EVENTS);
// The package keeps a timer for each key, which some runtimes would wait for.
process.exit();
