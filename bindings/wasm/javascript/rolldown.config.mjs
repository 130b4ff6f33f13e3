// Joins the sources into the few modules that the Gleam package ships, because loading a module
// costs more than running it. The bundler is Rolldown, because esbuild would turn each `const`
// into a `var`, which V8 does not fold into the code that uses it.

/** The bundles that other bundles import by name. All the bundles end up in one folder. */
const BUNDLES = ["engine", "files"];

/**
 * Whether an import names Gleam's prelude or one of the package's compiled Gleam modules.
 * @param {string} name
 * @returns {boolean}
 */
const isGleamModule = (name) => /^(gleam|atomic_array(\/[\w/]+)?)$/.test(name);

export default {
  cwd: import.meta.dirname,
  external: (name) => BUNDLES.includes(name) || isGleamModule(name),
  output: {
    // The bundles are in atomic_array/internal/javascript, three folders below the package's root.
    paths: (name) => (isGleamModule(name) ? `../../../${name}.mjs` : `./${name}.mjs`),
    comments: false,
    banner: "// @ts-nocheck",
  },
};
