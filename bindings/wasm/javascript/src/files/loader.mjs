// Finds and loads the Node-API addon, or explains why this host has no files.
//
// Browsers import this module too, and bundlers read it. It therefore imports no `node:` module,
// and does nothing until a file is opened.

/** @import { Addon } from "./addon.mjs" */

/** The environment variable that gives the addon's path, in place of the search. */
const PATH_VARIABLE = "ATOMIC_ARRAY_ADDON";

/** Where this bundle lies within the compiled package, whose `priv` folder has the addons. */
const BUNDLE_IN_PACKAGE = "/atomic_array/internal/javascript/files.mjs";

/** Node's names for systems and processors, where those in the addons' file names differ. */
const RUST_NAMES = new Map([
  ["darwin", "macos"],
  ["win32", "windows"],
  ["x64", "x86_64"],
  ["arm64", "aarch64"],
  ["ia32", "i686"],
]);

const FALLBACK =
  "If the data need not be shared between processes, structure.or_in_memory falls back to memory.";

const host = /** @type {any} */ (globalThis);

/**
 * The path of the file that this code runs from. After bundling, that is the user's bundle.
 * @returns {string | undefined} nothing if the bundler or the host does not say
 */
function ownPath() {
  try {
    // A bundle that is not an ES module has no `import.meta`, and bundlers warn about its use.
    // esbuild does not warn inside a `try`. Vite does not warn about dead code, and it replaces
    // `import.meta.env.SSR` with false in a build for browsers, which need no path anyway.
    // @ts-expect-error: only Vite defines `env`.
    const url = import.meta.env?.SSR === false ? undefined : new URL(import.meta.url);
    if (url?.protocol !== "file:") return undefined;
    // On Windows, the path in a URL has a slash before its drive letter.
    return decodeURIComponent(url.pathname).replace(/^\/(?=[A-Za-z]:\/)/, "");
  } catch {
    // @ts-expect-error: only a CommonJS bundle has this variable.
    return typeof __filename === "string" ? __filename.replaceAll("\\", "/") : undefined;
  }
}

/**
 * The addon's path, if the environment gives one.
 * @returns {string | undefined}
 */
function givenPath() {
  // Deno would prompt, or throw, for a variable that the program has no permission to read.
  const permission = host.Deno?.permissions.querySync({ name: "env", variable: PATH_VARIABLE });
  if (permission !== undefined && permission.state !== "granted") return undefined;
  const path = host.process.env[PATH_VARIABLE];
  if (!path) return undefined;
  // Deno refuses a relative path, and Node looks for a bare name among the system's libraries.
  return /^([A-Za-z]:)?[\\/]/.test(path) ? path : `${host.process.cwd()}/${path}`;
}

/**
 * The names that this platform's addon may have. JavaScript cannot cheaply tell which C library
 * a Linux has, so the addon for each is tried in turn.
 * @returns {string[]}
 */
function fileNames() {
  const { platform, arch } = host.process;
  const [system, processor] = [platform, arch].map((name) => RUST_NAMES.get(name) ?? name);
  const suffixes = platform === "linux" ? ["-gnu", "-musl"] : [""];
  return suffixes.map((suffix) => `atomic_array-${system}-${processor}${suffix}.node`);
}

/**
 * The paths at which to look for the addon, and what to advise if none of them loads.
 * @returns {{ paths: string[], remedy: string }}
 */
function searchPlan() {
  const given = givenPath();
  if (given !== undefined)
    return { paths: [given], remedy: `Correct or unset ${PATH_VARIABLE}, which gave that path.` };
  const [own, names] = [ownPath(), fileNames()];
  if (own?.endsWith(BUNDLE_IN_PACKAGE)) {
    const root = own.slice(0, -BUNDLE_IN_PACKAGE.length);
    return {
      paths: names.map((name) => `${root}/priv/${name}`),
      remedy:
        "If the build folder was copied, copy it with `cp -rL`, because its priv is a link. " +
        "For a platform that the package has no addon for, build one with `cargo xtask dist`.",
    };
  }
  // A bundle looks only beside itself. A `priv` further up would belong to somebody else.
  const folder = own?.slice(0, own.lastIndexOf("/"));
  const beside = folder === undefined ? "" : "Copy it beside the bundle, or ";
  return {
    paths: folder === undefined ? [] : names.map((name) => `${folder}/${name}`),
    remedy:
      `A bundler leaves out the addon, which is ${names.join(" or ")} in the package's priv ` +
      `folder. ${beside}${beside ? "set" : "Set"} ${PATH_VARIABLE} to its path.`,
  };
}

/**
 * What to do about an error from `process.dlopen`, if the error means that the host forbids addons.
 * @param {any} error
 * @returns {string | undefined}
 */
function permissionAdvice(error) {
  if (error?.name === "NotCapable" || error?.name === "PermissionDenied")
    return "Deno may not load native code. Run it with --allow-ffi.";
  if (error?.code === "ERR_DLOPEN_DISABLED" || error?.code === "ERR_ACCESS_DENIED")
    return "addons are switched off. Drop --no-addons, or in permission mode add --allow-addons.";
  return undefined;
}

/**
 * The reason to give in `Unsupported`.
 * @param {string} cause
 * @returns {string}
 */
const unsupported = (cause) => `An array in a file needs a native addon, but ${cause} ${FALLBACK}`;

/**
 * Loads a new instance of the addon, with state of its own.
 * @returns {Addon | string} the addon, or the reason why this host has no files
 */
export function loadAddon() {
  // Cloudflare's workerd imitates Node's `process`, with a `dlopen` that always throws.
  const isWorkerd = host.navigator?.userAgent === "Cloudflare-Workers";
  if (isWorkerd || typeof host.process?.dlopen !== "function")
    return unsupported("this host cannot load one. Only Node, Deno and Bun can.");
  const { paths, remedy } = searchPlan();
  const causes = [];
  for (const path of paths) {
    try {
      const module = { exports: /** @type {Addon} */ ({}) };
      host.process.dlopen(module, path);
      // Engines find a name faster in an ordinary object.
      if ("file_open" in module.exports) return { ...module.exports };
      causes.push(`${path} is another package's addon`);
    } catch (error) {
      const advice = permissionAdvice(error);
      if (advice !== undefined) return unsupported(advice);
      const message = String(/** @type {Error} */ (error)?.message);
      causes.push(message.includes(path) ? message : `${path}: ${message}`);
    }
  }
  const cause = causes.join("; ") || "this bundle cannot tell which folder it is in";
  return unsupported(`none could be loaded (${cause}). ${remedy}`);
}
