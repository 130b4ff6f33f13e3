%% The baselines on OTP's `atomics`.
-module(builtin).

-export([get/2, set/3, add/3, exchange/3, compare_exchange/4, update/3]).
-export([fetch_or/3, to_list/2, sum/2, add_many/2]).

-type atomics() :: atomics:atomics_ref().

-spec get(atomics(), integer()) -> {ok, integer()} | {error, nil}.
get(Atomics, Index) ->
    try {ok, atomics:get(Atomics, Index + 1)} catch error:badarg -> {error, nil} end.

-spec set(atomics(), integer(), integer()) -> {ok, nil} | {error, nil}.
set(Atomics, Index, Value) ->
    try atomics:put(Atomics, Index + 1, Value) of ok -> {ok, nil} catch error:badarg -> {error, nil} end.

-spec add(atomics(), integer(), integer()) -> {ok, nil} | {error, nil}.
add(Atomics, Index, Amount) ->
    try atomics:add(Atomics, Index + 1, Amount) of ok -> {ok, nil} catch error:badarg -> {error, nil} end.

-spec exchange(atomics(), integer(), integer()) -> {ok, integer()} | {error, nil}.
exchange(Atomics, Index, Value) ->
    try {ok, atomics:exchange(Atomics, Index + 1, Value)} catch error:badarg -> {error, nil} end.

-spec compare_exchange(atomics(), integer(), integer(), integer()) -> {ok, nil} | {error, integer() | nil}.
compare_exchange(Atomics, Index, Expected, Value) ->
    try atomics:compare_exchange(Atomics, Index + 1, Expected, Value) of
        ok -> {ok, nil};
        Actual -> {error, Actual}
    catch error:badarg -> {error, nil}
    end.

-spec update(atomics(), integer(), fun((integer()) -> integer())) -> {ok, integer()} | {error, nil}.
update(Atomics, Index, Change) ->
    try atomics:get(Atomics, Index + 1) of Old -> update(Atomics, Index + 1, Change, Old) catch error:badarg -> {error, nil} end.

-spec update(atomics(), pos_integer(), fun((integer()) -> integer()), integer()) -> {ok, integer()}.
update(Atomics, Slot, Change, Old) ->
    New = Change(Old),
    case atomics:compare_exchange(Atomics, Slot, Old, New) of
        ok -> {ok, New};
        Actual -> update(Atomics, Slot, Change, Actual)
    end.

-spec fetch_or(atomics(), integer(), integer()) -> {ok, integer()}.
fetch_or(Atomics, Index, Mask) -> fetch_or(Atomics, Index + 1, Mask, atomics:get(Atomics, Index + 1)).

-spec fetch_or(atomics(), pos_integer(), integer(), integer()) -> {ok, integer()}.
fetch_or(Atomics, Slot, Mask, Old) ->
    case atomics:compare_exchange(Atomics, Slot, Old, Old bor Mask) of
        ok -> {ok, Old};
        Actual -> fetch_or(Atomics, Slot, Mask, Actual)
    end.

-spec to_list(atomics(), non_neg_integer()) -> [integer()].
to_list(Atomics, Size) -> to_list(Atomics, Size, []).

-spec to_list(atomics(), non_neg_integer(), [integer()]) -> [integer()].
to_list(_, 0, Values) -> Values;
to_list(Atomics, Slot, Values) -> to_list(Atomics, Slot - 1, [atomics:get(Atomics, Slot) | Values]).

-spec sum(atomics(), non_neg_integer()) -> integer().
sum(Atomics, Size) -> sum(Atomics, Size, 0).

-spec sum(atomics(), non_neg_integer(), integer()) -> integer().
sum(_, 0, Sum) -> Sum;
sum(Atomics, Slot, Sum) -> sum(Atomics, Slot - 1, Sum + atomics:get(Atomics, Slot)).

-spec add_many(atomics(), [{integer(), integer()}]) -> ok.
add_many(_, []) -> ok;
add_many(Atomics, [{Index, Amount} | Rest]) ->
    atomics:add(Atomics, Index + 1, Amount),
    add_many(Atomics, Rest).
