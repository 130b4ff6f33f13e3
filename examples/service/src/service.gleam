//// An HTTP service that limits each address and each API key, and serves its
//// metrics. Its state is three files in `$FOLDER`, so it outlasts a restart, and
//// is shared with examples/c/server.c and with `aarray`.

import atomic_array/limiter.{type Limiter, GivenRate, StoredRate}
import atomic_array/metrics.{type Counter, type Registry}
import http.{type Request, type Response, Response, digits}

const hour: Int = 3_600_000

pub type Gate {
  Gate(
    addresses: Limiter,
    free: Limiter,
    paid: Limiter,
    registry: Registry,
    requests: Counter,
  )
}

/// A `limit` replaces the free tier's rate. Without one the file's holds, so a
/// restart does not undo an operator's change.
pub fn open(folder: String, limit: Result(Int, Nil)) -> Gate {
  let open = fn(name, limit, prefer) {
    limiter.open_file(folder <> name, 10_000, limit, hour, limit, prefer)
  }
  let assert Ok(addresses) = open("/addresses.aarray", 1000, StoredRate)
  let assert Ok(free) = case limit {
    Ok(limit) -> open("/keys.aarray", limit, GivenRate)
    Error(Nil) -> open("/keys.aarray", 20, StoredRate)
  }
  let assert Ok(paid) = limiter.with_rate(free, 100, hour, burst: 100)
  let assert Ok(registry) = metrics.open_file(folder <> "/metrics.aarray", 1000)
  let labels = ["server", "status"]
  let assert Ok(requests) =
    metrics.counter(registry, "requests_total", "Requests.", labels)
  Gate(addresses:, free:, paid:, registry:, requests:)
}

/// Runs `handler` if both the address and the key have a token.
pub fn guard(
  gate: Gate,
  request: Request,
  handler: fn(Request) -> Response,
) -> Response {
  // A real service would look the key up.
  let tier = case request.key {
    "paid-" <> _ -> gate.paid
    _ -> gate.free
  }
  let report =
    limiter.attempt_all([
      #(gate.addresses, request.address, 1),
      #(tier, request.key, 1),
    ])
  let response = case report.verdict {
    limiter.Granted -> handler(request)
    limiter.NoRoom -> Response(503, [], "Too many clients\n")
    _ -> Response(429, [], "Too many requests\n")
  }
  // The client does not pay for our failure.
  case response.status {
    500 -> limiter.refund(tier, request.key, 1)
    _ -> Nil
  }
  let _ =
    metrics.increment(gate.requests, ["gleam", digits(response.status)], 1)
  http.with_headers(response, limiter.headers(report))
}

pub fn main() -> Nil {
  let assert #(Ok(folder), Ok(port)) = #(
    http.setting("FOLDER"),
    http.number("PORT"),
  )
  let gate = open(folder, http.number("LIMIT"))
  use request <- http.serve(port)
  case request.path {
    "/metrics" ->
      Response(
        200,
        [#("Content-Type", "text/plain; version=0.0.4")],
        metrics.to_prometheus(gate.registry),
      )
    _ -> guard(gate, request, answer)
  }
}

fn answer(request: Request) -> Response {
  case request.path {
    "/fail" -> Response(500, [], "Sorry\n")
    _ -> Response(200, [], "Hello\n")
  }
}
