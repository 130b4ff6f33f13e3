// Joins the sources into the module that the Gleam package ships, since loading
// a module costs more than running it. Rolldown, because esbuild would turn each
// `const` into a `var`, which V8 does not fold into the code that uses it.

/** Where the modules that stay apart are, seen from the bundle. */
const paths = { gleam: "../../../gleam.mjs", engine: "./engine.mjs" };

export default {
  cwd: import.meta.dirname,
  external: Object.keys(paths),
  output: { paths, comments: false, banner: "// @ts-nocheck" },
};
