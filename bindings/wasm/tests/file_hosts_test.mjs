// node file_hosts_test.mjs NODE_MODULES NODE_26 DENO BUN. Hosts and deployments in which the addon
// is forbidden or missing. Each error must name its remedy, and the remedy must then work.

import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { copyOfPackage, PACKAGE, temporaryFolder } from "./package.mjs";
import { assert, run, same } from "./support.mjs";

const [modules, node26, deno, bun] = process.argv.slice(2);
const node20 = process.execPath;
const folder = temporaryFolder();
const near = (name, url = import.meta.url) => fileURLToPath(new URL(name, url));
const [PROGRAM, FILELESS] = [near("files/program.mjs"), near("files/fileless_program.mjs")];
const PRIV = near("priv", PACKAGE);
const ADDON = readdirSync(PRIV).find((name) =>
  name.endsWith(`${process.arch === "x64" ? "x86_64" : "aarch64"}-gnu.node`),
);

/** Runs a command, which must succeed, and gives its two outputs. */
function execute([program, ...rest], variables = {}) {
  const env = { ...process.env, NO_COLOR: "1", ...variables };
  const { status, stdout, stderr } = spawnSync(program, rest, {
    cwd: folder,
    env,
    encoding: "utf8",
  });
  assert(status === 0, `${program} ${rest} ended with ${status}: ${stderr}`);
  return { stdout: stdout.trim(), stderr };
}

let files = 0;
const open = (command, variables) =>
  execute([...command, join(folder, `${files++}.aarray`)], variables).stdout;
const works = (command, variables) => same(open(command, variables), "counted 1");

function isUnsupported(command, pattern, variables) {
  const said = open(command, variables);
  assert(said.startsWith("Unsupported: ") && pattern.test(said), `expected ${pattern}: ${said}`);
  assert(said.includes("structure.or_in_memory"), said);
}

/** Bundles a program with esbuild, and gives the bundle's path and esbuild's warnings. */
function esbuild(entry, format, platform) {
  const bundle = join(temporaryFolder(), format === "esm" ? "bundle.mjs" : "bundle.cjs");
  const flags = [`--format=${format}`, `--platform=${platform}`, `--outfile=${bundle}`];
  const command = [join(modules, ".bin/esbuild"), entry, "--bundle", "--log-level=warning"];
  return { bundle, warnings: execute([...command, ...flags]).stderr };
}

/** Builds a program with Vite under a configuration, and gives the folder and Vite's warnings. */
function vite(build) {
  const root = temporaryFolder();
  writeFileSync(join(root, "vite.config.mjs"), `export default ${JSON.stringify({ build })};`);
  const { stdout, stderr } = execute([join(modules, ".bin/vite"), "build", root, "-l", "warn"]);
  return { output: join(root, "dist"), warnings: stdout + stderr };
}

await run({
  "Deno needs --allow-ffi, and no other permission"() {
    isUnsupported([deno, "run", "--no-prompt", PROGRAM], /--allow-ffi/);
    works([deno, "run", "--no-prompt", "--allow-ffi", PROGRAM]);
  },

  "Node's permission mode needs --allow-addons"() {
    for (const [node, flag] of [
      [node20, "--experimental-permission"],
      [node26, "--permission"],
    ]) {
      isUnsupported([node, flag, "--allow-fs-read=*", PROGRAM], /--allow-addons/);
      works([node, flag, "--allow-fs-read=*", "--allow-addons", PROGRAM]);
    }
  },

  "--no-addons is named"() {
    for (const runtime of [node20, bun])
      isUnsupported([runtime, "--no-addons", PROGRAM], /Drop --no-addons/);
  },

  "a platform with no addon is named, and so is a package without its priv"() {
    const mac = `Object.defineProperties(process, { platform: { value: "darwin" }, arch: { value: "arm64" } })`;
    const onMac = [node20, "--import", `data:text/javascript,${mac}`, PROGRAM];
    isUnsupported(onMac, /atomic_array-macos-aarch64\.node.*cargo xtask dist/);

    const copy = copyOfPackage();
    writeFileSync(
      join(copy, "main.mjs"),
      `import { describe_error, read } from "./atomic_array/file.mjs";
       const error = read("absent")[0];
       console.log(error.constructor.name + ": " + describe_error(error));`,
    );
    isUnsupported([node20, join(copy, "main.mjs")], /cp -rL/);
    mkdirSync(join(copy, "priv"));
    cpSync(join(PRIV, ADDON), join(copy, "priv", ADDON), { dereference: true });
    same(open([node20, join(copy, "main.mjs")]), "NotFound: the file does not exist");
  },

  "a bundle finds the addon beside it, or where ATOMIC_ARRAY_ADDON says"() {
    const bundles = [
      esbuild(PROGRAM, "esm", "node").bundle,
      esbuild(PROGRAM, "cjs", "node").bundle,
      join(vite({ ssr: PROGRAM }).output, "program.mjs"),
    ];
    for (const bundle of bundles) {
      isUnsupported(
        [node20, bundle],
        new RegExp(`${ADDON}.*beside the bundle.*ATOMIC_ARRAY_ADDON`),
      );
      works([node20, bundle], { ATOMIC_ARRAY_ADDON: join(PRIV, ADDON) });
      cpSync(join(PRIV, ADDON), join(bundle, "..", ADDON), { dereference: true });
      works([node20, bundle]);
    }
    cpSync(join(PRIV, ADDON), join(folder, "renamed.node"), { dereference: true });
    for (const runtime of [[node20], [bun], [deno, "run", "--allow-ffi", "--allow-env"]]) {
      works([...runtime, bundles[0]]);
      works([...runtime, PROGRAM], { ATOMIC_ARRAY_ADDON: "renamed.node" });
      isUnsupported([...runtime, PROGRAM], /Correct or unset/, { ATOMIC_ARRAY_ADDON: PROGRAM });
    }
  },

  "a program that opens no file is bundled without a warning"() {
    for (const format of ["esm", "cjs", "iife"])
      for (const platform of ["browser", "node"]) {
        const { bundle, warnings } = esbuild(FILELESS, format, platform);
        same(warnings, "");
        if (platform === "browser") same(execute([node20, bundle]).stdout, "toured");
      }
    const formats = ["es", "cjs", "iife", "umd"];
    same(vite({ lib: { entry: FILELESS, name: "x", fileName: "x", formats } }).warnings, "");
    same(vite({ rolldownOptions: { input: FILELESS } }).warnings, "");
  },

  "a warning would be seen"() {
    const careless = join(folder, "careless.mjs");
    writeFileSync(careless, "console.log(import.meta.url);");
    const lib = { entry: careless, name: "x", fileName: "x", formats: ["iife"] };
    for (const { warnings } of [esbuild(careless, "cjs", "node"), vite({ lib })])
      assert(warnings.includes("import.meta"), `it said ${warnings}`);
  },
});
