// What the TypeScript declarations accept and refuse. This file is checked by `tsc --strict`, and
// never run. Each `@ts-expect-error` fails the check unless its line really is an error.

import * as bloom from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/bloom.mjs";
import * as file from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/file.mjs";
import * as histogram from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/histogram.mjs";
import * as limiter from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/limiter.mjs";
import * as metrics from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/metrics.mjs";
import * as word from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/word.mjs";
import * as worker from "../../../gleam/build/dev/javascript/atomic_array/atomic_array/worker.mjs";
import * as array from "../../../gleam/build/dev/javascript/atomic_array/atomic_array.mjs";
import type { Result } from "../../../gleam/build/dev/javascript/prelude.mjs";

declare function ok<T, E>(result: Result<T, E>): T;

const cells = file.open("hits.aarray", 1, array.Signedness$Signed());
array.size(ok(cells));
// @ts-expect-error
array.size(cells);

const message = worker.share(ok(cells));
worker.attach(ok(message));
// @ts-expect-error
worker.attach(message);

const bits = word.get(ok(cells), 0);
word.to_halves(ok(bits));
// @ts-expect-error
word.to_halves(bits);

const seen = bloom.new$(1, 0.5);
bloom.clear(ok(seen));
// @ts-expect-error
bloom.clear(seen);

const times = histogram.new$(1);
histogram.clear(ok(times));
// @ts-expect-error
histogram.clear(times);

const limits = limiter.new$(1, 1, 1, 1);
limiter.clear(ok(limits));
// @ts-expect-error
limiter.clear(limits);

const registry = metrics.new$(1);
metrics.to_prometheus(ok(registry));
// @ts-expect-error
metrics.to_prometheus(registry);

// One kind of handle does not pass for another.
array.size(metrics.array(ok(registry)));
// @ts-expect-error
array.size(ok(registry));
// @ts-expect-error
histogram.clear(ok(seen));
