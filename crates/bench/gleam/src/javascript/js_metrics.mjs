// js_metrics.mjs SAMPLES NODE_MODULES: times the registry against `prom-client`, with three labels.

import { createRequire } from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";
import * as metrics from "../../atomic_array/atomic_array/metrics.mjs";
import * as array from "../../atomic_array/atomic_array.mjs";
import { List$Empty, List$NonEmpty, Result$isOk, Result$Ok$0 } from "../gleam.mjs";
import { IS_QUICK, pair } from "./timing.mjs";

const peer = createRequire(pathToFileURL(`${process.argv[3]}/`))("prom-client");

const labelNames = ["method", "path", "status"];
const BOUNDS = [5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000];
const SERIES = 256;

/** @type {(result: any) => any} */
const ok = Result$Ok$0;

/**
 * Converts an array to a Gleam list.
 * @param {unknown[]} items
 * @returns {any}
 */
const list = (items) =>
  items.reduceRight((/** @type {any} */ rest, item) => List$NonEmpty(item, rest), List$Empty());

/**
 * Makes the labels of `count` series, as Gleam lists for us and as objects for the peer. The
 * strings come from a parser, as those of a request would.
 * @param {number} count
 * @returns {{ lists: any[], objects: object[] }}
 */
function labels(count) {
  const made = Array.from({ length: count }, (_, number) => ({
    method: ["GET", "POST", "PUT", "DELETE"][number % 4],
    path: `/api/items/${number >> 4}`,
    status: ["200", "404", "429", "500"][(number >> 2) % 4],
  }));
  const objects = /** @type {object[]} */ (JSON.parse(JSON.stringify(made)));
  return { objects, lists: objects.map((object) => list(Object.values(object))) };
}

/**
 * Makes a registry with one family of counters, for us and for the peer.
 * @param {number} series
 * @returns {{ registry: any, hits: any, theirs: any, counter: any }}
 */
function counters(series) {
  const [registry, theirs] = [ok(metrics.new$(series)), new peer.Registry()];
  const hits = ok(metrics.counter(registry, "hits_total", "Hits.", list(labelNames)));
  const counter = new peer.Counter({
    name: "hits_total",
    help: "Hits.",
    labelNames,
    registers: [theirs],
  });
  return { registry, hits, theirs, counter };
}

/**
 * Makes a registry with one family of distributions, for us and for the peer.
 * @param {number} series
 * @returns {{ registry: any, waits: any, theirs: any, histogram: any }}
 */
function distributions(series) {
  const [registry, theirs] = [ok(metrics.new$(series)), new peer.Registry()];
  const waits = ok(
    metrics.distribution(registry, "waits", "Waits.", list(labelNames), list(BOUNDS), 3),
  );
  const histogram = new peer.Histogram({
    name: "waits",
    help: "Waits.",
    labelNames,
    buckets: BOUNDS,
    registers: [theirs],
  });
  return { registry, waits, theirs, histogram };
}

/**
 * Times increments and observations.
 * @returns {Promise<void>}
 */
async function updates() {
  const [{ hits, counter }, { lists, objects }] = [counters(1000), labels(SERIES)];
  await pair(
    "metrics increment",
    100 * SERIES,
    1,
    (count) => {
      for (; count > 0; count--)
        if (!Result$isOk(metrics.increment(hits, lists[count % SERIES], 1))) return -1;
    },
    (count) => {
      for (; count > 0; count--) counter.inc(objects[count % SERIES], 1);
    },
  );
  const { waits, histogram } = distributions(1000);
  await pair(
    "metrics observe",
    100 * SERIES,
    1,
    (count) => {
      for (; count > 0; count--)
        if (!Result$isOk(metrics.observe(waits, lists[count % SERIES], count % 1000))) return -1;
    },
    (count) => {
      for (; count > 0; count--) histogram.observe(objects[count % SERIES], count % 1000);
    },
  );
  const [bound, none, cells] = [
    ok(metrics.bind_counter(hits, lists[0])),
    list([]),
    array.new_unsigned(1),
  ];
  await pair(
    "metrics increment, bound",
    500_000,
    1,
    (count) => {
      for (; count > 0; count--) if (!Result$isOk(metrics.increment(bound, none, 1))) return -1;
    },
    (count) => {
      for (; count > 0; count--) if (!Result$isOk(array.add(cells, 0, 1))) return -1;
    },
  );
}

/**
 * Gives our side and the peer's side of a case that exports both registries.
 * @param {{ registry: any, theirs: any }} registries
 * @param {number} series how many series each has
 * @returns {import("./timing.mjs").Side[]}
 */
function exportSides({ registry, theirs }, series) {
  return [
    (count) => {
      for (; count > 0; count--) if (metrics.to_prometheus(registry).length < series) return -1;
    },
    () => theirs.metrics(),
  ];
}

/**
 * Fills both registries with counters, and gives the two sides that export them.
 * @param {number} series
 * @returns {import("./timing.mjs").Side[]}
 */
function counterExports(series) {
  const [made, { lists, objects }] = [counters(series), labels(series)];
  for (const values of lists) metrics.increment(made.hits, values, 1);
  for (const object of objects) made.counter.inc(object, 1);
  return exportSides(made, series);
}

/**
 * Fills both registries with distributions, and gives the two sides that export them.
 * @param {number} series
 * @returns {import("./timing.mjs").Side[]}
 */
function distributionExports(series) {
  const [made, { lists, objects }] = [distributions(series), labels(series)];
  for (const values of lists) metrics.observe(made.waits, values, 42);
  for (const object of objects) made.histogram.observe(object, 42);
  return exportSides(made, series);
}

await updates();
const few = IS_QUICK ? 100 : 10_000;
const [[small, smallPeer], [large, largePeer]] = [counterExports(few), counterExports(10 * few)];
await pair("export of 10,000 series", 1, few, small, smallPeer);
await pair("export of 100,000 series", 1, 10 * few, large, largePeer, 3);
await pair("export of 100,000 series, against 10,000", 1, 10 * few, large, () => small(10), 3);
const [ours, theirs] = distributionExports(few);
await pair("export of 10,000 distributions", 1, few, ours, theirs, 3);
