//// The settings and the logging that the service needs from its runtime. Your
//// own service would use envoy and gleam_stdlib for these.

/// The name of the runtime: "beam" or "node".
@external(javascript, "./javascript/host_ffi.mjs", "runtime")
pub fn runtime() -> String {
  "beam"
}

/// The value of an environment variable, or an error if it is not set.
@external(erlang, "host_ffi", "setting")
@external(javascript, "./javascript/host_ffi.mjs", "setting")
pub fn setting(name: String) -> Result(String, Nil)

/// The whole number in an environment variable, or an error if it is not set.
/// Any other text stops the program, so that a mistyped limit is not ignored.
pub fn number(name: String) -> Result(Int, Nil) {
  case setting(name) {
    Error(Nil) -> Error(Nil)
    Ok(text) -> {
      let assert Ok(number) = parse(text) as { name <> " must be a number" }
      Ok(number)
    }
  }
}

@external(erlang, "host_ffi", "parse")
@external(javascript, "./javascript/host_ffi.mjs", "parse")
fn parse(text: String) -> Result(Int, Nil)

/// Writes a number in decimal.
@external(erlang, "erlang", "integer_to_binary")
@external(javascript, "./javascript/host_ffi.mjs", "digits")
pub fn digits(number: Int) -> String

/// Writes a line to standard error.
@external(erlang, "host_ffi", "log")
@external(javascript, "./javascript/host_ffi.mjs", "log")
pub fn log(line: String) -> Nil
