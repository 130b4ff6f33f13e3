//// The Gleam runner, for both targets. The hosts, in erlang/ and
//// javascript/, read the lines and start the threads.

import atomic_array.{type AtomicArray}
import runner/form.{Call}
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
  )
}

pub fn start(folder: String) -> State {
  let none = atomic_array.new_signed(1)
  State(none, none, woken: atomic_array.new_signed(1), folder:)
}

pub fn current(state: State) -> AtomicArray {
  state.current
}

pub fn with_current(state: State, array: AtomicArray) -> State {
  State(..state, current: array, previous: state.current)
}

/// Takes a step, and gives the next state and the reply.
pub fn step(state: State, line: String) -> #(State, String) {
  let assert [name, ..words] = text.words(line)
  let made = case name {
    // Most steps are these, whose numbers would be parsed for nothing.
    "word_" <> _ | "math_" <> _ -> Error(Nil)
    _ -> making.perform(state.folder, state.current, name, words)
  }
  case name, made {
    "to_file", Ok(Ok(array)) -> #(State(..state, current: array), "ok")
    _, Ok(Ok(array)) -> #(with_current(state, array), "ok")
    _, Ok(Error(error)) -> #(state, text.line(Error(error)))
    _, Error(Nil) -> #(state, text.line(perform(state, name, words)))
  }
}

fn perform(state: State, name: String, words: List(String)) -> Reply {
  let State(current: array, previous:, woken:, ..) = state
  let call = Call(name:, is_exact: False, words:, array:, previous:, woken:)
  let on = fn(structure, name) {
    Ok(structure(Call(..call, name:), text.map(words, text.parse)))
  }
  let known = case name {
    "limiter_" <> name -> on(structures.on_limiter, name)
    "histogram_" <> name -> on(structures.on_histogram, name)
    "bloom_" <> name -> on(structures.on_bloom, name)
    "math_" <> name -> Ok(math.perform(name, words))
    "word_" <> name -> steps.perform(Call(..call, name:, is_exact: True))
    _ -> steps.perform(call)
  }
  case known {
    Ok(reply) -> reply
    Error(Nil) ->
      loops.perform(array, woken, name, text.map(words, text.parse))
      |> text.numbers
  }
}
