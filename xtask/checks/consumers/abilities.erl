%% Prints the engine, how a wait between two processes ended, and what came of a file.
-module(abilities).

-export([main/0]).

main() -> io:format("~w ~w ~w~n", [atomic_array:engine(), waiting(), file()]).

waiting() ->
    Array = atomic_array:new_signed(1),
    spawn(fun Notify() -> atomic_array:notify(Array, 0, 1) =:= {ok, 1} orelse begin timer:sleep(5), Notify() end end),
    atomic_array:wait(Array, 0, 0, 60000).

file() ->
    case atomic_array@file:open(<<"abilities.aarray">>, 1, signed) of
        {ok, Array} ->
            {ok, nil} = atomic_array:set(Array, 0, 7),
            {ok, Copy} = atomic_array@file:read(<<"abilities.aarray">>),
            atomic_array:to_list(Copy);
        {error, {Kind, _}} ->
            Kind
    end.
