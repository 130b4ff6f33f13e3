%% The baselines on OTP's `atomics`.
-module(builtin).

-export([get/2, set/3, add/3, exchange/3, compare_exchange/4, update/3]).
-export([fetch_or/3, to_list/2, sum/2, add_many/2, bloom/0, histogram/0]).

-type atomics() :: atomics:atomics_ref().

%% 32 bits to a cell keeps every value a small integer, which is fastest here.
-define(FILTER_CELLS, 32768).
-define(BUCKETS, 1024).
-define(NEXT(Position), ((Position * 1021 + 12345) band 16#fffff)).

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

-spec bloom() -> {integer(), integer()}.
bloom() ->
    {Filter, Other} = {atomics:new(?FILTER_CELLS, []), atomics:new(?FILTER_CELLS, [])},
    insert(Filter, 0, 50000, 0, 0),
    insert(Other, 50000, 100000, 0, 0),
    merge(Filter, Other, ?FILTER_CELLS),
    {query(Filter, 50000, 150000, 0), count_ones(Filter, ?FILTER_CELLS, 0)}.

-spec insert(atomics(), integer(), integer(), integer(), integer()) -> ok.
insert(_, End, End, _, 0) -> ok;
insert(Filter, Key, End, _, 0) -> insert(Filter, Key + 1, End, ?NEXT(Key), 7);
insert(Filter, Key, End, Position, Left) ->
    set_bits(Filter, Position bsr 5 + 1, 1 bsl (Position band 31)),
    insert(Filter, Key, End, ?NEXT(Position), Left - 1).

%% Skips the write when the bits are set already.
-spec set_bits(atomics(), pos_integer(), integer()) -> ok.
set_bits(Filter, Slot, Mask) ->
    Old = atomics:get(Filter, Slot),
    case Old band Mask =:= Mask orelse atomics:compare_exchange(Filter, Slot, Old, Old bor Mask) of
        Actual when is_integer(Actual) -> set_bits(Filter, Slot, Mask);
        _ -> ok
    end.

-spec merge(atomics(), atomics(), non_neg_integer()) -> ok.
merge(_, _, 0) -> ok;
merge(Filter, Other, Slot) ->
    set_bits(Filter, Slot, atomics:get(Other, Slot)),
    merge(Filter, Other, Slot - 1).

-spec query(atomics(), integer(), integer(), integer()) -> integer().
query(_, End, End, Found) -> Found;
query(Filter, Key, End, Found) -> query(Filter, Key + 1, End, Found + has(Filter, ?NEXT(Key), 7)).

%% Stops at a key's first clear bit.
-spec has(atomics(), integer(), integer()) -> 0 | 1.
has(_, _, 0) -> 1;
has(Filter, Position, Left) ->
    case atomics:get(Filter, Position bsr 5 + 1) band (1 bsl (Position band 31)) of
        0 -> 0;
        _ -> has(Filter, ?NEXT(Position), Left - 1)
    end.

-spec count_ones(atomics(), non_neg_integer(), integer()) -> integer().
count_ones(_, 0, Ones) -> Ones;
count_ones(Filter, Slot, Ones) ->
    Bits = atomics:get(Filter, Slot),
    Twos = Bits - ((Bits bsr 1) band 16#55555555),
    Fours = (Twos band 16#33333333) + ((Twos bsr 2) band 16#33333333),
    Eights = (Fours + (Fours bsr 4)) band 16#0f0f0f0f,
    count_ones(Filter, Slot - 1, Ones + ((Eights * 16#01010101) bsr 24) band 255).

-spec histogram() -> integer().
histogram() ->
    Counts = atomics:new(?BUCKETS, []),
    Period = fun(Event, Total) ->
        record(Counts, Event, 10000),
        drain(Counts, ?BUCKETS, Total)
    end,
    lists:foldl(Period, 0, lists:seq(0, 49)).

-spec record(atomics(), integer(), integer()) -> ok.
record(_, _, 0) -> ok;
record(Counts, Event, Left) ->
    atomics:add(Counts, Event band (?BUCKETS - 1) + 1, Event + (1 bsl 32)),
    record(Counts, ?NEXT(Event), Left - 1).

-spec drain(atomics(), non_neg_integer(), integer()) -> integer().
drain(_, 0, Total) -> Total;
drain(Counts, Slot, Total) -> drain(Counts, Slot - 1, Total + atomics:exchange(Counts, Slot, 0)).
