//// The Gleam runner, for both targets. The hosts, in erlang/ and
//// javascript/, read the lines and start the threads.

import atomic_array.{type AtomicArray}
import runner/families
import runner/form.{type Call, Call}
import runner/limits
import runner/loops
import runner/making
import runner/math
import runner/steps
import runner/structures
import runner/text.{type Reply}

pub type State {
  State(
    current: AtomicArray,
    previous: AtomicArray,
    woken: AtomicArray,
    folder: String,
    /// The handle that the last `metrics_keep` step bound.
    kept: families.Kept,
  )
}

pub fn start(folder: String) -> State {
  let none = atomic_array.new_signed(1)
  let kept = fn(_) { Error("no handle was kept") }
  State(none, none, woken: atomic_array.new_signed(1), folder:, kept:)
}

pub fn current(state: State) -> AtomicArray {
  state.current
}

/// How many of the runner's `wait_async` calls have been woken.
pub fn woken(state: State) -> Int {
  atomic_array.get_or(state.woken, 0, 0)
}

pub fn with_current(state: State, array: AtomicArray) -> State {
  State(..state, current: array, previous: state.current)
}

/// Takes a step, and gives the next state and the reply.
pub fn step(state: State, line: String) -> #(State, String) {
  let assert [name, ..words] = text.words(line)
  let State(current: array, previous:, woken:, ..) = state
  let call = Call(name:, is_exact: False, words:, array:, previous:, woken:)
  case name {
    "math_" <> name -> #(state, text.line(math.perform(name, words)))
    "word_" <> name -> {
      let assert Ok(reply) = steps.perform(Call(..call, name:, is_exact: True))
      #(state, text.line(reply))
    }
    "metrics_keep" ->
      case families.keep(array, text.map(words, text.parse)) {
        Ok(kept) -> #(State(..state, kept:), "ok")
        Error(reply) -> #(state, text.line(reply))
      }
    "metrics_kept" -> {
      let amount = text.parse(text.at(words, 0))
      #(state, text.line(state.kept(amount)))
    }
    _ -> step_on_ints(state, call, text.map(words, text.parse))
  }
}

fn step_on_ints(
  state: State,
  call: Call,
  numbers: List(Int),
) -> #(State, String) {
  case call.name, making.perform(state.folder, call.array, call.name, numbers) {
    "to_file", Ok(Ok(array)) -> #(State(..state, current: array), "ok")
    _, Ok(Ok(array)) -> #(with_current(state, array), "ok")
    _, Ok(Error(error)) -> #(state, text.line(Error(error)))
    _, Error(Nil) -> #(state, text.line(perform(call, numbers)))
  }
}

fn perform(call: Call, numbers: List(Int)) -> Reply {
  case call.name {
    "limiter_" <> name -> limits.perform(Call(..call, name:), numbers)
    "histogram_" <> name ->
      structures.on_histogram(Call(..call, name:), numbers)
    "metrics_" <> name -> families.perform(call.array, name, numbers)
    "bloom_" <> name -> structures.on_bloom(Call(..call, name:), numbers)
    name ->
      case steps.perform(call) {
        Ok(reply) -> reply
        Error(Nil) ->
          text.numbers(loops.perform(call.array, call.woken, name, numbers))
      }
  }
}
