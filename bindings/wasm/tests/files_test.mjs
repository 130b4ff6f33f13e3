// What only JavaScript can do to an array in a file. The conformance suite checks the operations
// themselves, and files that several processes share. The order of these tests matters, and they
// need the runtime's `gc` function.

import { once } from "node:events";
import {
  existsSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { file, SIGNED, UNSIGNED } from "./files/support.mjs";
import { copyOfPackage, PACKAGE, temporaryFolder } from "./package.mjs";
import { bloom, histogram, limiter, metrics, show, tour } from "./structures/support.mjs";
import {
  array,
  assert,
  bit,
  errorName,
  gleam,
  list,
  ok,
  run,
  same,
  sleep,
  thrownBy,
  waiting,
  worker,
} from "./support.mjs";

const folder = temporaryFolder();
let paths = 0;
const newPath = () => join(folder, `${paths++}.aarray`);
const newFile = (size) => ok(file.open(newPath(), size, SIGNED));
const refusal = (result) => show(gleam.Result$Error$0(result));
const [STORED, GIVEN] = [limiter.Prefer$StoredRate(), limiter.Prefer$GivenRate()];
const HOUR = 3_600_000;

const isMapped = (text) => readFileSync("/proc/self/maps", "utf8").includes(text);
const start = () => new Worker(new URL("./files/tasks.mjs", import.meta.url));

async function ask(thread, task, argument) {
  thread.postMessage([task, argument]);
  return (await once(thread, "message"))[0];
}

/** Opens a file in a frame of its own, since a suspended test would keep the array alive. */
const openAndDrop = (path, use = () => {}) => use(ok(file.open(path, 2, SIGNED)));

/** Collects garbage until `isDone` holds. A test that never gets there fails. */
async function collectUntil(isDone) {
  for (let round = 0; round < 500 && !isDone(); round++) {
    if (globalThis.Bun) Bun.gc(true);
    else globalThis.gc();
    await sleep(10);
  }
  assert(isDone(), "the files were never closed");
}

await run({
  "the addon is loaded by the first open, and by nothing before it"() {
    tour();
    const cells = ok(worker.attach(ok(worker.share(array.new_signed(1)))));
    ok(file.flush(cells));
    assert(!isMapped("atomic_array-linux"), "it was loaded early");
    newFile(1);
    assert(isMapped("atomic_array-linux"), "the test cannot see it");
  },

  "a file that is opened twice is one array, and a copy of it is another"() {
    const path = newPath();
    const [first, second] = [ok(file.open(path, 9000, SIGNED)), ok(file.open_existing(path))];
    assert(gleam.isEqual(first, second), "they differ");
    same(first.hashCode(), second.hashCode());
    array.fill(first, -3);
    ok(file.flush(first));
    const copy = ok(file.read(path));
    assert(!gleam.isEqual(first, copy) && !gleam.isEqual(first, newFile(1)), "they are equal");
    ok(array.add(second, 8999, 1));
    same([array.sum(first), array.sum(copy)], [-26_999, -27_000]);
    same(JSON.stringify(newFile(2)), '{"cells":"size 2, Signed: [0, 0]"}');
  },

  "each error has its fields"() {
    const path = newPath();
    ok(histogram.open_file(path, 1));
    same(refusal(file.open(path, 5, UNSIGNED)), "WrongSize 968");
    same(refusal(file.open(path, 968, SIGNED)), "WrongSignedness Unsigned");
    same(refusal(file.open(newPath(), 0, SIGNED)), "CannotCreate InvalidSize 0");
    same(
      refusal(file.open(newPath(), 2 ** 32 + 1, SIGNED)),
      `CannotCreate SizeTooLarge ${2 ** 32 + 1} ${2 ** 32}`,
    );
    same(refusal(histogram.open_file(path, 2)), "CannotLayOver Mismatch Digits");
    same(refusal(bloom.open_file(path, 10, 0.1)), "CannotLayOver WrongKind Histogram");
    same(refusal(metrics.open_file(join(folder, "no/such"), 1)), "CannotUseFile MissingFolder");
    const limits = newPath();
    ok(limiter.open_file(limits, 10, 1, 10 ** 12, 1, STORED));
    same(refusal(limiter.open_file(limits, 10, 10 ** 8, 1, 1, GIVEN)), "CannotSetRate TooFast");
    same(
      show(limiter.rate(ok(limiter.open_file(limits, 10, 2, 10 ** 12, 1, STORED)))),
      "Rate 1 1000000000000 1",
    );
  },

  "a bad argument is refused, and leaves no file"() {
    const path = newPath();
    for (const bad of [0.5, -1, Number.NaN, "1", true, null, undefined, 1n, {}]) {
      same(errorName(file.open(path, bad, SIGNED)), "CannotCreate");
      same(errorName(file.open_with_permissions(path, 1, SIGNED, bad)), "SystemError");
      same(refusal(histogram.open_file(path, bad)), "CannotLayOver InvalidParameter Digits");
      assert(thrownBy(() => file.open(path, 1, bad)) instanceof TypeError, "a signedness");
      assert(
        thrownBy(() => limiter.open_file(path, 1, 1, 1, 1, bad)) instanceof TypeError,
        "a preference",
      );
      if (bad !== "1") assert(thrownBy(() => file.read(bad)) instanceof TypeError, "a path");
    }
    same(errorName(file.open(`${path}\0more`, 1, SIGNED)), "SystemError");
    assert(!existsSync(path), "a file was left");

    const cells = newFile(4);
    for (const bad of [4, -1, 0.5, 2 ** 32, 2 ** 32 - 1, Number.NaN, "1", null, 1n]) {
      const results = [
        array.add(cells, bad, 1),
        array.add_many(
          cells,
          list([
            [0, 1],
            [bad, 1],
          ]),
        ),
        array.notify(cells, bad, 1),
        array.update(cells, bad, () => 1),
      ];
      same(results.map(errorName), ["Nil", "Nil", "Nil", "Nil"]);
    }
    same([errorName(bit.set(cells, 256)), array.sum(cells)], ["Nil", 0]);
    const nested = Object.defineProperty([0], 1, { get: () => array.to_list(cells) });
    assert(thrownBy(() => array.add_many(cells, list([nested]))) instanceof TypeError, "a getter");
  },

  "arrays and structures merge between files and memory"() {
    const makers = {
      array: [() => newFile(9000), () => array.new_signed(9000)],
      histogram: [() => ok(histogram.open_file(newPath(), 3)), () => ok(histogram.new$(3))],
      bloom: [
        () => ok(bloom.open_file(newPath(), 40_000, 0.01)),
        () => ok(bloom.new$(40_000, 0.01)),
      ],
    };
    const keys = list(["a", "b".repeat(100), "é".repeat(20_000)]);
    for (const [to, from] of [
      [0, 0],
      [0, 1],
      [1, 0],
    ]) {
      const pair = (kind) => [makers[kind][to](), makers[kind][from]()];
      const [cells, addends] = pair("array");
      array.fill(cells, 1);
      array.fill(addends, 2);
      ok(array.merge(cells, addends, array.MergeOperation$Add()));
      same(array.sum(cells), 27_000);
      const [times, more] = pair("histogram");
      ok(histogram.record_all(more, list([1, 2 ** 60])));
      ok(histogram.merge(times, more));
      same([histogram.count(ok(histogram.drain(times))), histogram.count(times)], [2, 0]);
      const [seen, other] = pair("bloom");
      bloom.insert_all(other, keys);
      ok(bloom.merge(seen, other));
      same(bloom.contains_each(seen, gleam.List$NonEmpty("c", keys)), [false, true, true, true]);
    }
  },

  "a limiter in a file reads the system's clock, whatever Date.now says"() {
    const limits = ok(limiter.open_file(newPath(), 10, 1, HOUR, 1, STORED));
    same(show(limiter.take(limits, "key", 1)), "Allowed 0");
    const realNow = Date.now;
    Date.now = () => realNow() + 2 * HOUR;
    const decision = limiter.take(limits, "key", 1);
    Date.now = realNow;
    same(decision.constructor.name, "Denied");
  },

  async "a wait that does not block is woken, times out, or finds another value"() {
    const [cells, order] = [newFile(1), []];
    // The last two timeouts are longer than `setTimeout` can count.
    const waits = [60_000, 2 ** 31, 2 ** 53 - 1].map((timeout, number) =>
      waiting(cells, 0, 0, timeout).then((outcome) => order.push(`${number}${outcome}`)),
    );
    const began = performance.now();
    same(await waiting(cells, 0, 0, 30), "TimedOut");
    assert(performance.now() - began >= 30, "it timed out early");
    same(ok(array.notify(cells, 0, 1)), 1);
    await waits[0];
    same(order, ["0Woken"]);
    same(ok(array.notify_all(cells, 0)), 2);
    await Promise.all(waits);

    const events = [];
    ok(array.wait_async(cells, 0, 1, 60_000, (outcome) => events.push(show(outcome))));
    events.push("returned");
    same(await waiting(cells, 0, 0, -5), "TimedOut");
    same(events, ["returned", "NotEqual"]);

    // The notify is counted although the timeout has passed, so the waiter must be told of it.
    const late = waiting(cells, 0, 0, 0);
    same([ok(array.notify(cells, 0, 1)), await late], [1, "Woken"]);
  },

  async "a worker gets a file's array, though the file was deleted and the array dropped"() {
    const [thread, path, witness] = [start(), newPath(), newPath()];
    const message = openAndDrop(path, (cells) => ok(worker.share(cells)));
    // Once this file has been closed, the first one would have been too, had it not been shared.
    openAndDrop(witness);
    unlinkSync(path);
    writeFileSync(path, "another file");
    await collectUntil(() => !isMapped(witness));
    same([await ask(thread, "add", message), await ask(thread, "add", message)], [1, 2]);
    same(array.sum(ok(worker.attach(message))), 2);

    const limits = ok(limiter.open_file(newPath(), 10, 1, HOUR, 2, STORED));
    same(await ask(thread, "take", ok(worker.share(limiter.array(limits)))), "Allowed 1");
    same(show(limiter.take(limits, "key", 1)), "Allowed 0");

    const theirs = newPath();
    const reply = await ask(thread, "open", theirs);
    await thread.terminate();
    const received = ok(worker.attach(reply));
    assert(gleam.isEqual(received, ok(file.open_existing(theirs))), "it is another array");
  },

  "an altered message is an error"() {
    const { file: real } = ok(worker.share(newFile(1)));
    const values = [0, -1, 0.5, 2 ** 40, Number.NaN, "1", null, undefined, 1n, {}];
    const parts = values.flatMap((value) => [
      value,
      { ...real, handle: value },
      { ...real, library: value },
    ]);
    for (const part of parts) same(errorName(worker.attach({ file: part })), "InvalidMessage");
    ok(worker.attach({ file: real }));
  },

  async "a worker that is terminated while it waits ends, and leaves the queue"() {
    const [cells, survivor] = [newFile(2), start()];
    const message = ok(worker.share(cells));
    const waitersLeft = async (task, pause) => {
      const victim = start();
      const begun = waiting(cells, 1, ok(array.get(cells, 1)), 60_000);
      victim.postMessage([task, message]);
      same(await begun, "Woken");
      await sleep(20);
      await victim.terminate();
      if (pause > 0) await sleep(pause);
      return ok(array.notify_all(cells, 0));
    };
    if (globalThis.Deno) {
      // Deno never stops a blocked worker, and its `terminate` returns before any other has ended.
      assert((await waitersLeft("wait", 0)) <= 1, "one worker is counted twice");
      for (let pause = 100; (await waitersLeft("waitAsync", pause)) > 0; pause *= 4)
        assert(pause < 6000, "the worker is still waiting");
    } else {
      for (const task of ["wait", "waitAsync"]) same(await waitersLeft(task, 0), 0);
    }
    let outcome;
    ask(survivor, "wait", message).then((reply) => {
      outcome = reply;
    });
    for (; outcome === undefined; await sleep(5)) ok(array.notify(cells, 0, 1));
    same(outcome, "Woken");
    await survivor.terminate();
  },

  async "two copies of the package in one thread keep their keys apart, and share a file"() {
    const copy = copyOfPackage();
    symlinkSync(fileURLToPath(new URL("priv", PACKAGE)), join(copy, "priv"));
    const other = await import(pathToFileURL(join(copy, "atomic_array/limiter.mjs")));
    const path = newPath();
    const ours = ok(limiter.open_file(path, 100, 1, HOUR, 1, STORED));
    const theirs = other.open_file(path, 100, 1, HOUR, 1, other.Prefer$StoredRate())[0];
    // These keys are long enough to be read from each copy's own key page.
    const key = (number) => `a key of more than sixteen bytes, number ${number}`;
    const decisions = [
      limiter.take(ours, key(1), 1),
      other.take(theirs, key(2), 1),
      limiter.take(ours, key(3), 1),
      other.take(theirs, key(3), 1),
      limiter.take(ours, key(2), 1),
    ];
    same(
      decisions.map((decision) => decision.constructor.name),
      ["Allowed", "Allowed", "Allowed", "Denied", "Denied"],
    );
    assert(thrownBy(() => limiter.take(theirs, "key", 1)) instanceof TypeError, "a foreign handle");
  },

  async "a file is closed once its last array is collected, and not before"() {
    const descriptors = () => readdirSync("/proc/self/fd").length;
    const [path, dropped] = [newPath(), Array.from({ length: 50 }, newPath)];
    const kept = ok(file.open(path, 2, SIGNED));
    const before = descriptors();
    for (const each of [path, path, ...dropped]) openAndDrop(each);
    assert(dropped.every(isMapped), "the test cannot see the files");
    // A conservative collector, such as Bun's, may find the last one or two on its stack.
    await collectUntil(() => dropped.filter(isMapped).length <= 2 && descriptors() <= before + 4);
    same(ok(array.add_get(kept, 0, 1)), 1);
  },
});
