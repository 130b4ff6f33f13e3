// Opening and closing files, and two copies of the package in one thread.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { cellsOf, load, newPath, openArray, run } from "./support.mjs";

const isMapped = (path) => readFileSync("/proc/self/maps", "utf8").includes(`${path}\n`);

await run({
  "a file has one handle, and stays open until each opening is closed"() {
    const [{ addon }, path] = [load(), newPath()];
    const cells = openArray(addon, path, 4);
    assert.deepEqual(cellsOf(addon.file_open_existing(path)), cells);
    addon.file_close(cells[0]);
    assert.equal(addon.add_get(...cells, 3, -5), -5);
    assert.equal(addon.file_flush(cells[0]), undefined);
    assert.ok(isMapped(path));
    addon.file_close(cells[0]);
    assert.ok(!isMapped(path));
    assert.equal(addon.get(...openArray(addon, path, 4), 3), -5);
  },

  "a closed handle is an error, and never names a later array"() {
    const { addon } = load();
    const closed = openArray(addon, newPath(), 4);
    addon.file_close(closed[0]);
    const later = openArray(addon, newPath(), 4);
    assert.throws(() => addon.add(...closed, 0, 1), /not that of an open array/);
    assert.throws(() => addon.merge(...later, 0, closed[0], 4, 0), /not that of an open array/);
    assert.throws(() => addon.wait(...closed, 0, 0n, 0), /not that of an open array/);
    for (const call of [addon.file_close, addon.file_flush, addon.file_share])
      assert.throws(() => call(closed[0]), /not that of an open array/);
    assert.equal(addon.sum(...later), 0);
  },

  "a copy that was read is private"() {
    const [{ addon }, path] = [load(), newPath()];
    const live = openArray(addon, path, 1);
    addon.set(...live, 0, 7);
    const copy = cellsOf(addon.file_read(path));
    addon.set(...live, 0, 8);
    assert.equal(addon.get(...copy, 0), 7);
  },

  "a file that cannot be used gives the name of its error"() {
    const [{ addon }, path, empty] = [load(), newPath(), newPath()];
    const failure = ({ error, detail }) => [error, detail];
    writeFileSync(empty, "");
    assert.deepEqual(failure(addon.file_open_existing(path)), ["NotFound", undefined]);
    assert.deepEqual(failure(addon.file_read(empty)), ["Empty", undefined]);
    assert.deepEqual(failure(addon.file_open(path, 0.5, 1, 0o600)), ["InvalidSize", undefined]);
    assert.equal(addon.file_open(path, 2 ** 32 + 1, 1, 0o600).error, "SizeTooLarge");
    assert.match(addon.file_open(path, 1, 1, -1).detail, /permissions/);
    openArray(addon, path, 4);
    assert.deepEqual(failure(addon.file_open(path, 5, 1, 0o600)), ["WrongSize", 4]);
    assert.deepEqual(failure(addon.file_open(path, 4, 0, 0o600)), ["WrongSignedness", 1]);
    const { error, detail, size } = addon.histogram_open_file(path, 1);
    const laidOver = addon.histogram_lay_over(openArray(addon, path, 4)[0], 4, 1);
    assert.deepEqual([error, detail, size], ["CannotLayOver", laidOver, 4]);
  },

  "two copies in one thread keep their own key pages"() {
    const [first, second, path] = [load(), load(), newPath()];
    const [handle, size] = cellsOf(first.addon.bloom_open_file(path, 1000, 0.0001));
    cellsOf(second.addon.bloom_open_file(path, 1000, 0.0001));
    const [one, other] = ["the first copy's long key", "the other copy's long key"];
    const [oneKey, otherKey] = [first.key(one), second.key(other)];
    first.addon.bloom_insert(handle, size, ...oneKey);
    assert.equal(second.addon.bloom_contains(handle, size, ...otherKey), 0);
    assert.equal(second.addon.bloom_contains(handle, size, ...second.key(one)), 1);
  },

  "two copies in one thread open and close their own handles"() {
    const [{ addon: first }, { addon: second }, path] = [load(), load(), newPath()];
    const cells = openArray(first, path, 1);
    assert.throws(() => second.file_close(cells[0]), /not that of an open array/);
    assert.deepEqual(openArray(second, path, 1), cells);
    first.add(...cells, 0, 3);
    first.file_close(cells[0]);
    assert.equal(second.get(...cells, 0), 3);
  },

  "a shared handle can be attached after it is closed, but not with another library's id"() {
    const [{ addon: sender }, { addon: receiver }] = [load(), load()];
    const cells = openArray(sender, newPath(), 1);
    sender.add(...cells, 0, 3);
    const libraryId = sender.file_share(cells[0]);
    sender.file_close(cells[0]);
    assert.equal(receiver.file_attach(cells[0], libraryId + 1).error, "NotFound");
    assert.equal(receiver.get(...cellsOf(receiver.file_attach(cells[0], libraryId)), 0), 3);
  },
});
