// The compiled package as a folder, for the tests that copy it or start other programs on it.

export const PACKAGE = new URL(
  "../../../gleam/build/dev/javascript/atomic_array/",
  import.meta.url,
);
