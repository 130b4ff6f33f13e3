//// A small HTTP server on OTP's `gen_tcp`, and the program's settings. Your own
//// service would use mist, envoy and gleam_stdlib for these.

/// `key` is the header `X-Api-Key`, or empty.
pub type Request {
  Request(path: String, address: String, key: String)
}

pub type Response {
  Response(status: Int, headers: List(#(String, String)), body: String)
}

pub fn with_headers(
  response: Response,
  headers: List(#(String, String)),
) -> Response {
  Response(..response, headers: append(response.headers, headers))
}

@external(erlang, "lists", "append")
fn append(first: List(a), second: List(a)) -> List(a)

/// Listens on loopback for ever, with a process for each request.
@external(erlang, "http_ffi", "serve")
pub fn serve(port: Int, handler: fn(Request) -> Response) -> Nil

/// An environment variable.
@external(erlang, "http_ffi", "setting")
pub fn setting(name: String) -> Result(String, Nil)

/// One that holds a number.
@external(erlang, "http_ffi", "number")
pub fn number(name: String) -> Result(Int, Nil)

@external(erlang, "erlang", "integer_to_binary")
pub fn digits(number: Int) -> String
