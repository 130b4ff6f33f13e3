%% A runner for OTP's own `atomics`, which checks the model rather than an adapter.
-module(otp_atomics).

-export([main/0]).

main() -> runner_host:serve(fun step/2, none).

step(Atomics, Line) ->
    [Name | Words] = runner_text:words(Line),
    case {Name, lists:map(fun binary_to_integer/1, Words)} of
        {<<"new">>, [Size, Signed]} -> {new(Signed, lists:duplicate(Size, 0)), "ok"};
        {<<"from_list">>, [Signed | Values]} -> {new(Signed, Values), "ok"};
        {_, [Index | Values]} ->
            try {Atomics, perform(Name, Atomics, Index + 1, Values)}
            catch error:badarg -> {Atomics, "error out_of_bounds"}
            end
    end.

new(Signed, Values) ->
    Atomics = atomics:new(length(Values), [{signed, Signed =:= 1}]),
    [atomics:put(Atomics, Index, Value) || {Index, Value} <- lists:enumerate(Values)],
    Atomics.

perform(<<"get">>, Atomics, Index, []) -> reply(atomics:get(Atomics, Index));
perform(<<"set">>, Atomics, Index, [Value]) -> reply(atomics:put(Atomics, Index, Value));
perform(<<"add">>, Atomics, Index, [Amount]) -> reply(atomics:add(Atomics, Index, Amount));
perform(<<"subtract">>, Atomics, Index, [Amount]) -> reply(atomics:sub(Atomics, Index, Amount));
perform(<<"add_get">>, Atomics, Index, [Amount]) -> reply(atomics:add_get(Atomics, Index, Amount));
perform(<<"exchange">>, Atomics, Index, [Value]) -> reply(atomics:exchange(Atomics, Index, Value));
perform(<<"compare_exchange">>, Atomics, Index, [Expected, Value]) ->
    case atomics:compare_exchange(Atomics, Index, Expected, Value) of
        ok -> "ok";
        Actual -> ["error failed ", integer_to_list(Actual)]
    end.

reply(ok) -> "ok";
reply(Value) -> ["ok ", integer_to_list(Value)].
