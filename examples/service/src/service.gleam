//// An HTTP service that limits each address and each API key, and serves its
//// metrics at `/metrics`. The same source runs on the BEAM and on Node.
////
//// The limits and the metrics are in files in `$FOLDER`. Every process that
//// opens the files shares them: other copies of this service, the workers of
//// Node's `cluster`, examples/c/server.c and the `aarray` command. Where files
//// are not supported, as on macOS, the service keeps everything in memory.
////
//// `$PORT` is the port to listen on. `$LIMIT` is optional, and sets how many
//// requests a free key may make in an hour.

import atomic_array/file
import atomic_array/limiter.{type Limiter, type Prefer, GivenRate, StoredRate}
import atomic_array/metrics.{type Counter, type Registry}
import atomic_array/structure.{type OpenError}
import host
import http.{type Request, type Response, Response}

/// An hour in milliseconds.
const hour: Int = 3_600_000

/// How many clients each limiter has room for at one time.
const clients: Int = 10_000

/// How many combinations of label values the registry has room for.
const series: Int = 1000

/// The limiters and metrics that every request passes through.
///
/// Each tier has a limiter of its own. An operator can then change one tier's
/// rate, and a customer who moves to another tier starts with a whole burst.
pub type Gate {
  Gate(
    addresses: Limiter,
    free_keys: Limiter,
    paid_keys: Limiter,
    registry: Registry,
    requests: Counter,
    /// Whether other processes see the same limits and metrics.
    is_shared: Bool,
  )
}

pub fn main() -> Nil {
  let assert Ok(folder) = host.setting("FOLDER") as "set FOLDER to a folder"
  let assert Ok(port) = host.number("PORT") as "set PORT to a number"
  // A worker leaves the rate alone. Otherwise the replacement of a dead worker
  // would undo a change that an operator made after the service started.
  let free_limit = case http.is_worker() {
    True -> Error(Nil)
    False -> host.number("LIMIT")
  }
  let gate = open(folder, free_limit)

  // Workers that share nothing would each grant the whole limit.
  use request <- http.serve(port, with_workers: gate.is_shared)
  case request.path {
    "/metrics" ->
      Response(
        200,
        [#("content-type", "text/plain; version=0.0.4")],
        metrics.to_prometheus(gate.registry),
      )
    _ -> guard(gate, request, answer)
  }
}

/// Opens the files in `folder`, and creates those that are missing.
///
/// A `free_limit` replaces the free tier's rate. Without one, the rate in the
/// file holds, so a restart does not undo `aarray set-rate`.
pub fn open(folder: String, free_limit: Result(Int, Nil)) -> Gate {
  let addresses = open_limiter(folder <> "/addresses.aarray", 1000, StoredRate)
  let free_keys = case free_limit {
    Ok(limit) -> open_limiter(folder <> "/keys.aarray", limit, GivenRate)
    Error(Nil) -> open_limiter(folder <> "/keys.aarray", 20, StoredRate)
  }
  let paid_keys = open_limiter(folder <> "/paid_keys.aarray", 100, StoredRate)

  // The limits outlast a restart. A transient registry starts empty when no
  // other process has it open, so a restart cures a flood of label values.
  let path = folder <> "/metrics.aarray"
  let opened = metrics.open_transient(path, series)
  let registry =
    structure.or_in_memory(opened, fn() { metrics.new(series) })
    |> or_stop(path)
  let assert Ok(requests) =
    metrics.counter(registry, "requests_total", "Requests.", [
      "server",
      "status",
    ])

  // Files are supported for all structures or for none, so one warning will do.
  let is_shared = case opened {
    Error(structure.CannotUseFile(file.Unsupported(reason))) -> {
      host.log("Limits and metrics are not shared, because: " <> reason)
      False
    }
    _ -> True
  }
  Gate(addresses:, free_keys:, paid_keys:, registry:, requests:, is_shared:)
}

/// Opens a limiter of `limit` requests an hour, which may all come at once.
fn open_limiter(path: String, limit: Int, prefer: Prefer) -> Limiter {
  limiter.open_file(
    path,
    keys: clients,
    limit:,
    per_milliseconds: hour,
    burst: limit,
    prefer:,
  )
  |> structure.or_in_memory(fn() {
    limiter.new(keys: clients, limit:, per_milliseconds: hour, burst: limit)
  })
  |> or_stop(path)
}

/// Stops the service if a file is damaged or forbidden. Going on in memory
/// would hide the fault, and grant every client a second limit.
fn or_stop(opened: Result(a, OpenError), path: String) -> a {
  case opened {
    Ok(value) -> value
    Error(error) ->
      panic as { path <> ": " <> structure.describe_open_error(error) }
  }
}

/// Runs `handler` if both the client's address and its key have a token.
pub fn guard(
  gate: Gate,
  request: Request,
  handler: fn(Request) -> Response,
) -> Response {
  // A real service would look the key up, and refuse an unknown one.
  let tier = case request.key {
    "paid-" <> _ -> gate.paid_keys
    _ -> gate.free_keys
  }
  let report =
    limiter.attempt_all([
      #(gate.addresses, request.address, 1),
      #(tier, request.key, 1),
    ])
  let response = case report.verdict {
    limiter.Granted -> handler(request)
    limiter.NoRoom -> Response(503, [], "Too many clients\n")
    limiter.OverLimit | limiter.TooCostly ->
      Response(429, [], "Too many requests\n")
  }
  // The key gets its token back when the failure was the service's own.
  case response.status {
    500 -> limiter.refund(tier, request.key, 1)
    _ -> Nil
  }
  count(gate, response)
  http.with_headers(response, limiter.headers(report))
}

/// Counts a response. A failure to count never fails the request.
fn count(gate: Gate, response: Response) -> Nil {
  let labels = [host.runtime(), host.digits(response.status)]
  case metrics.increment(gate.requests, labels, 1) {
    Ok(Nil) -> Nil
    // A full registry counts the updates that it drops, and exports that count.
    Error(structure.RegistryFull) -> Nil
    Error(error) -> host.log(structure.describe_metrics_error(error))
  }
}

/// The service's own work. The path `/fail` stands for a request that goes wrong.
fn answer(request: Request) -> Response {
  case request.path {
    "/fail" -> Response(500, [], "Sorry\n")
    _ -> Response(200, [], "Hello\n")
  }
}
