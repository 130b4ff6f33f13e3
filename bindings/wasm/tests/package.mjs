// The compiled package as a folder, for the tests that copy it or start other programs on it.

import { cpSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

export const PACKAGE = new URL(
  "../../../gleam/build/dev/javascript/atomic_array/",
  import.meta.url,
);

let root;

/** Makes a folder that is removed when the program ends. */
export function temporaryFolder() {
  if (root === undefined) {
    root = realpathSync(mkdtempSync(join(tmpdir(), "atomic-array-")));
    process.on("exit", () => rmSync(root, { recursive: true, force: true }));
  }
  return mkdtempSync(join(root, "folder-"));
}

/** Copies the package's modules, without its `priv`, and gives the copy's folder. */
export function copyOfPackage() {
  const folder = temporaryFolder();
  for (const part of ["atomic_array", "atomic_array.mjs", "gleam.mjs", "../prelude.mjs"])
    cpSync(new URL(part, PACKAGE), join(folder, "package", part), { recursive: true });
  return join(folder, "package");
}
