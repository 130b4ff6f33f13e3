// node --experimental-vm-modules realm_test.mjs. The package in a context of its own, as
// Jest loads it, with values that come from the main one.

import { readFileSync } from "node:fs";
import { createContext, SourceTextModule } from "node:vm";
import * as outer from "./support.mjs";

const context = createContext({ TextEncoder, crypto });
const modules = new Map();

function load(url) {
  const source = () => readFileSync(new URL(url), "utf8");
  if (!modules.has(url))
    modules.set(url, new SourceTextModule(source(), { context, identifier: url }));
  return modules.get(url);
}

const support = load(new URL("./support.mjs", import.meta.url).href);
await support.link((name, { identifier }) => load(new URL(name, identifier).href));
await support.evaluate();
const inner = support.namespace;

function crosses(from, to) {
  const cells = from.array.new_signed(2);
  const attached = to.ok(to.worker.attach(structuredClone(from.ok(from.worker.share(cells)))));
  to.ok(to.array.add_many(attached, to.list([[1, 7]])));
  outer.same(from.array.sum(cells), 7);
}

await outer.run({
  "an array is attached in a context": () => crosses(outer, inner),
  "and outside one": () => crosses(inner, outer),
  "and within one": () => crosses(inner, inner),
});
