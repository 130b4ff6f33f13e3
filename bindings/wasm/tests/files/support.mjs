// The module of files, which any host can import, and helpers for its results.

import * as file from "../../../../gleam/build/dev/javascript/atomic_array/atomic_array/file.mjs";
import { histogram, structure } from "../structures/support.mjs";
import { array, assert, errorName, gleam, ok, same } from "../support.mjs";

export { file };

export const [SIGNED, UNSIGNED] = [array.Signedness$Signed(), array.Signedness$Unsigned()];

/** Checks that this host has no files for the given reason, and that a service can still start. */
export function hasNoFiles(pattern) {
  const results = [file.open("x", 1, SIGNED), file.open_existing("x"), file.read("x")];
  for (const result of results) {
    same(errorName(result), "Unsupported");
    const reason = file.describe_error(gleam.Result$Error$0(result));
    assert(pattern.test(reason) && reason.includes("or_in_memory"), reason);
  }
  const opened = structure.or_in_memory(histogram.open_file("x", 1), () => histogram.new$(1));
  ok(file.flush(histogram.array(ok(opened))));
}
