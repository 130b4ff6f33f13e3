// Hosts that cannot run the engine. It starts Node again under each restriction.

import { spawnSync } from "node:child_process";
import process from "node:process";
import { assert, run } from "./support.mjs";

const SUPPORT = JSON.stringify(new URL("./support.mjs", import.meta.url));
const CAPPED = "ulimit -v 4000000 &&";

/** What each expression gives or throws, a line for each. */
function attempt(before, flags, ...expressions) {
  const script = `const { array, errorName, gleam, ok, word, worker } = await import(${SUPPORT});
    const signed = array.Signedness$Signed();
    ${expressions.map((code) => `try { console.log(${code}) } catch (e) { console.log(String(e)) }`).join("\n")}`;
  const command = `${before} exec "$0" ${flags} --input-type=module --eval "$1"`;
  const { status, stdout, stderr } = spawnSync("sh", ["-c", command, process.execPath, script]);
  assert(status === 0, `it ended with ${status}: ${stderr}`);
  return String(stdout).trimEnd().split("\n");
}

const matches = (line, pattern) => assert(pattern.test(line), `expected ${pattern}, got ${line}`);

await run({
  "without WebAssembly, each way in names --jitless"() {
    const ways = ["array.new_signed(1)", "array.new$(2 ** 22, signed)", "word.from_int(1)"];
    for (const line of attempt("", "--jitless", ...ways, "worker.attach({})"))
      matches(line, /WebAssembly switched off.*without --jitless/);
  },

  "under a cap on address space, the error names the cap and the flag"() {
    const [large, raised, small, ...advised] = attempt(
      CAPPED,
      "",
      "errorName(array.new$(2 ** 27, signed))",
      "array.new_signed(2 ** 27)",
      "errorName(array.new$(1, signed))",
      "array.describe_new_error(gleam.Result$Error$0(array.new$(1, signed)))",
      "array.new_signed(1)",
      "word.from_int(1)",
    );
    for (const line of [large, small]) matches(line, /^OutOfMemory$/);
    matches(raised, /^RangeError: there is not enough memory for 134217728 cells$/);
    for (const line of advised) matches(line, /ulimit -v.*--disable-wasm-trap-handler/);
  },

  "and that flag is a remedy"() {
    const use = "ok(array.add_get(ok(worker.attach(ok(worker.share(array.new_signed(1))))), 0, 7))";
    matches(attempt(CAPPED, "--disable-wasm-trap-handler", use)[0], /^7$/);
  },
});
