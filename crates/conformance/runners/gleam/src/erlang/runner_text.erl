%% What the Gleam runner needs of Erlang to read a step.
-module(runner_text).

-export([words/1, string/2, double/2]).

words(Line) -> binary:split(Line, <<" ">>, [global]).

%% A Gleam string cannot have a lone surrogate here.
string(CodePoints, Times) ->
    Letter = fun(Surrogate) when Surrogate >= 16#D800, Surrogate =< 16#DFFF -> 16#FFFD; (Other) -> Other end,
    binary:copy(unicode:characters_to_binary(lists:map(Letter, CodePoints)), Times).

double(High, Low) ->
    <<Double/float>> = <<High:32, Low:32>>,
    Double.
