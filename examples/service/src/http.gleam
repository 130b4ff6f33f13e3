//// A small HTTP server, on `gen_tcp` for the BEAM and on `node:http` for Node.
//// It keeps the example free of dependencies. Your own service would use a
//// package such as mist.

pub type Request {
  Request(
    path: String,
    /// The client's IP address.
    address: String,
    /// The value of the header `X-Api-Key`, or "" if there is none.
    key: String,
  )
}

pub type Response {
  Response(status: Int, headers: List(#(String, String)), body: String)
}

/// Adds `headers` in front of those that the response has.
pub fn with_headers(
  response: Response,
  headers: List(#(String, String)),
) -> Response {
  case headers {
    [] -> response
    [first, ..rest] -> {
      let response = with_headers(response, rest)
      Response(..response, headers: [first, ..response.headers])
    }
  }
}

/// Answers requests on the loopback address until the program is stopped.
///
/// On Node, `with_workers` starts a `cluster` of processes, each of which runs
/// the program's `main` again. The BEAM needs no workers, because it runs each
/// request in a process of its own, on any core.
@external(erlang, "http_ffi", "serve")
@external(javascript, "./javascript/http_ffi.mjs", "serve")
pub fn serve(
  port: Int,
  with_workers with_workers: Bool,
  handler handler: fn(Request) -> Response,
) -> Nil

/// Whether this process is one of the workers that `serve` starts on Node.
@external(javascript, "./javascript/http_ffi.mjs", "is_worker")
pub fn is_worker() -> Bool {
  False
}
