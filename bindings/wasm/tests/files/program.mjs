// A program that opens the file named by its last argument, and prints the new value of its cell
// or else the error. file_hosts_test.mjs runs it under restrictions, and bundles it.

import { array, errorName, gleam, ok } from "../support.mjs";
import { file, SIGNED } from "./support.mjs";

const opened = file.open(globalThis.process.argv.at(-1), 1, SIGNED);
console.log(
  gleam.Result$isOk(opened)
    ? `counted ${ok(array.add_get(ok(opened), 0, 1))}`
    : `${errorName(opened)}: ${file.describe_error(gleam.Result$Error$0(opened))}`,
);
