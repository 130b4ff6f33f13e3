# `workerd test` runs each. The older date has no FinalizationRegistry or WeakRef,
# and compiles wasm only with the flag.

using Workerd = import "/workerd/workerd.capnp";

const modules :List(Workerd.Worker.Module) = [(name = "test", esModule = embed "bundle.mjs")];

const config :Workerd.Config = (
  services = [
    (name = "newer", worker = (modules = .modules, compatibilityDate = "2026-12-01")),
    (name = "older", worker = (
      modules = .modules,
      compatibilityDate = "2023-01-01",
      compatibilityFlags = ["allow_eval_during_startup"],
    )),
    (name = "forbidden", worker = (
      modules = .modules,
      compatibilityDate = "2023-01-01",
      bindings = [(name = "forbidden", json = "true")],
    )),
  ],
);
