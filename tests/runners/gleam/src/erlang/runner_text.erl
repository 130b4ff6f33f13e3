%% What the Gleam runner needs of Erlang to read a step.
-module(runner_text).

-export([words/1]).

words(Line) -> binary:split(Line, <<" ">>, [global]).
