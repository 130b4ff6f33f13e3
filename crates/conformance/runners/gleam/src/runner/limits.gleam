//// The steps on limiters. Each opens the array anew.

import atomic_array/limiter.{type Limiter}
import runner/form.{type Call}
import runner/key
import runner/replies.{done, number, try}
import runner/text.{type Reply}

pub fn perform(call: Call, numbers: List(Int)) -> Reply {
  case call.name, numbers {
    "size_for", [keys, limit, period, burst] ->
      try(limiter.size_for(keys, limit, period, burst), number)
    "lay_over", [keys, limit, period, burst] ->
      try(limiter.lay_over(call.array, keys, limit, period, burst), done)
    name, _ -> {
      use it <- try(limiter.open(call.array))
      case name, numbers {
        "open", [] -> Ok([])
        "active_keys", [] -> number(limiter.active_keys(it))
        "active_keys_at", [time] -> number(limiter.active_keys_at(it, time))
        "reset", _ -> {
          let on_bits = limiter.reset_bits(it, _)
          done(key.with(numbers, limiter.reset(it, _), on_bits))
        }
        "take_unkeyed", [cost] -> decided(limiter.take_unkeyed(it, cost))
        "take_unkeyed_at", [cost, time] ->
          decided(limiter.take_unkeyed_at(it, cost, time))
        "take", [cost, ..rest] -> {
          let on_bits = limiter.take_bits(it, _, cost)
          decided(key.with(rest, limiter.take(it, _, cost), on_bits))
        }
        "peek", [cost, ..rest] -> {
          let on_bits = limiter.peek_bits(it, _, cost)
          decided(key.with(rest, limiter.peek(it, _, cost), on_bits))
        }
        "take_at", [cost, time, ..rest] -> {
          let on_bits = limiter.take_bits_at(it, _, cost, time)
          decided(key.with(rest, limiter.take_at(it, _, cost, time), on_bits))
        }
        "peek_at", [cost, time, ..rest] -> {
          let on_bits = limiter.peek_bits_at(it, _, cost, time)
          decided(key.with(rest, limiter.peek_at(it, _, cost, time), on_bits))
        }
        "clear", [] -> done(limiter.clear(it))
        "set_rate", [limit, period, burst] -> set_rate(it, limit, period, burst)
        "set_rate_at", [limit, period, burst, time] ->
          set_rate(limiter.at(it, time), limit, period, burst)
        "rate", _ -> {
          use it, _ <- with_rate(it, numbers)
          let limiter.Rate(limit:, per_milliseconds:, burst:) = limiter.rate(it)
          text.numbers([limiter.keys(it), limit, per_milliseconds, burst])
        }
        _, [cost, -1, ..rest] -> with_rate(it, rest, on_handle(name, cost))
        _, [cost, time, ..rest] ->
          with_rate(limiter.at(it, time), rest, on_handle(name, cost))
        _, _ -> panic as { "unknown step limiter_" <> name }
      }
    }
  }
}

fn set_rate(it: Limiter, limit: Int, period: Int, burst: Int) -> Reply {
  case limiter.set_rate(it, limit, period, burst) {
    Ok(Nil) -> Ok([])
    Error(error) -> Error(replies.explain_rate(error))
  }
}

fn decided(decision: limiter.Decision) -> Reply {
  case decision {
    limiter.Allowed(remaining:) -> Ok(["allowed", text.digits(remaining)])
    limiter.Denied(retry_after_milliseconds: wait) ->
      Ok(["denied", text.digits(wait)])
    limiter.Impossible -> Ok(["impossible"])
  }
}

fn with_rate(
  it: Limiter,
  numbers: List(Int),
  next: fn(Limiter, List(Int)) -> Reply,
) -> Reply {
  let assert [limit, period, burst, ..rest] = numbers
  case limit, limiter.with_rate(it, limit, period, burst) {
    0, _ -> next(it, rest)
    _, Ok(it) -> next(it, rest)
    _, Error(error) -> Error(replies.explain_rate(error))
  }
}

fn on_handle(name: String, cost: Int) -> fn(Limiter, List(Int)) -> Reply {
  fn(it, numbers) {
    case name, numbers {
      "attempt_all", _ ->
        reported(limiter.attempt_all(takes(it, numbers, cost)))
      "reserve", [patience, ..rest] -> {
        let assert [#(it, key, _)] = takes(it, rest, cost)
        case limiter.reserve(it, key, cost, patience) {
          Ok(wait) -> text.numbers([0, wait])
          Error(report) -> reported(report)
        }
      }
      _, _ -> {
        let assert [#(it, key, _)] = takes(it, numbers, cost)
        case name {
          "attempt" -> reported(limiter.attempt(it, key, cost))
          "refund" -> done(limiter.refund(it, key, cost))
          _ -> panic as { "unknown step limiter_" <> name }
        }
      }
    }
  }
}

fn takes(
  it: Limiter,
  numbers: List(Int),
  cost: Int,
) -> List(#(Limiter, String, Int)) {
  case key.all(numbers) {
    key.Texts(keys) -> text.map(keys, fn(key) { #(it, key, cost) })
    key.Bits(keys) ->
      text.map(keys, fn(key) { #(limiter.with_prefix(it, key), "", cost) })
  }
}

fn reported(report: limiter.Report) -> Reply {
  let limiter.Report(verdict, remaining, retry, reset) = report
  let code = case verdict {
    limiter.Granted -> 0
    limiter.OverLimit -> 1
    limiter.NoRoom -> 2
    limiter.TooCostly -> 3
  }
  text.numbers([code, remaining, retry, reset])
}
