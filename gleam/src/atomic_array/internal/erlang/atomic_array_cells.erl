%% The portable engine's primitives, on OTP's `atomics`. Values going in may be
%% any integer; values coming out are read by the array's signedness.
-module(atomic_array_cells).

-export([new/2, size/1, signedness/1, has/2, read/2, load/2, add_get/3, exchange/3, swap/4]).
-export_type([cells/0]).

-compile({no_auto_import, [size/1]}).

-record(atomic_array, {
    size :: pos_integer(),
    signedness :: atomic_array_ffi:signedness(),
    segments :: tuple()
}).
-opaque cells() :: #atomic_array{}.

-define(MAX_SIZE, (1 bsl 32)).
%% `atomics:new/2` zeroes its cells without yielding, so large arrays are made
%% in segments of this many.
-define(SEGMENT, (1 bsl 16)).

-spec new(integer(), atomic_array_ffi:signedness()) -> {ok, cells()} | {error, tuple()}.
new(_, Signedness) when Signedness =/= signed, Signedness =/= unsigned -> error(badarg);
new(Size, _) when not is_integer(Size); Size < 1 -> {error, {invalid_size, Size}};
new(Size, _) when Size > ?MAX_SIZE -> {error, {size_too_large, Size, ?MAX_SIZE}};
new(Size, Signedness) ->
    case Size =< ?SEGMENT orelse has_room(Size * 9) of
        true ->
            Starts = lists:seq(0, Size - 1, ?SEGMENT),
            Segments = [atomics:new(min(?SEGMENT, Size - Start), [{signed, true}]) || Start <- Starts],
            {ok, #atomic_array{size = Size, signedness = Signedness, segments = list_to_tuple(Segments)}};
        false ->
            {error, {out_of_memory, Size}}
    end.

%% The VM aborts when `atomics:new/2` finds no memory. The buffer of a raw read
%% is the one allocation that Erlang code can see fail, so it goes first.
-spec has_room(pos_integer()) -> boolean().
has_room(Bytes) ->
    Null = case os:type() of {win32, _} -> "NUL"; _ -> "/dev/null" end,
    case file:open(Null, [read, raw, binary]) of
        {ok, File} ->
            Read = file:read(File, Bytes),
            _ = file:close(File),
            Read =/= {error, enomem};
        {error, _} ->
            true
    end.

-spec size(cells()) -> pos_integer().
size(#atomic_array{size = Size}) -> Size;
size(_) -> error(badarg).

-spec signedness(cells()) -> atomic_array_ffi:signedness().
signedness(#atomic_array{signedness = Signedness}) -> Signedness;
signedness(_) -> error(badarg).

-spec has(cells(), term()) -> boolean().
has(Cells, Index) -> Index < size(Cells) andalso is_integer(Index) andalso Index >= 0.

%% What a cell holds once `Value` is written to it.
-spec read(cells(), integer()) -> integer().
read(Cells, Value) -> wrap(Value, signedness(Cells)).

-spec load(cells(), non_neg_integer()) -> integer().
load(Cells, Index) -> read(Cells, atomics:get(segment(Cells, Index), slot(Index))).

-spec add_get(cells(), non_neg_integer(), integer()) -> integer().
add_get(Cells, Index, Amount) ->
    read(Cells, atomics:add_get(segment(Cells, Index), slot(Index), wrap(Amount, signed))).

-spec exchange(cells(), non_neg_integer(), integer()) -> integer().
exchange(Cells, Index, Value) ->
    read(Cells, atomics:exchange(segment(Cells, Index), slot(Index), wrap(Value, signed))).

-spec swap(cells(), non_neg_integer(), integer(), integer()) -> ok | integer().
swap(Cells, Index, Expected, Value) ->
    {Old, New} = {wrap(Expected, signed), wrap(Value, signed)},
    case atomics:compare_exchange(segment(Cells, Index), slot(Index), Old, New) of
        ok -> ok;
        Actual -> read(Cells, Actual)
    end.

-spec segment(cells(), non_neg_integer()) -> atomics:atomics_ref().
segment(#atomic_array{segments = Segments}, Index) -> element(Index div ?SEGMENT + 1, Segments).

-spec slot(non_neg_integer()) -> pos_integer().
slot(Index) -> Index rem ?SEGMENT + 1.

-spec wrap(integer(), atomic_array_ffi:signedness()) -> integer().
wrap(Value, Signedness) -> atomic_array_convert:to_int(atomic_array_convert:from_int(Value), Signedness).
