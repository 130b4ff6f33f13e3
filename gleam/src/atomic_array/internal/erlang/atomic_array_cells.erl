%% The portable engine's storage, on OTP's `atomics`, and the steps that its
%% operations are made of. Indexes must be in bounds. Values going in may be any
%% integer; values coming out are read by the array's signedness.
-module(atomic_array_cells).

-export([new/2, size/1, signedness/1, identity/2, wrap/2, load/2, store/3, increase/3, swap/4, map/2]).
-export([load_bits/2, swap_bits/4, retry/3, fold/3, slice/3]).
-export_type([cells/0]).

-compile({no_auto_import, [size/1]}).
-include("atomic_array_cells.hrl").

-type cells() :: #atomic_array{}.
-type index() :: non_neg_integer().
-type signedness() :: atomic_array_convert:signedness().
-type change() :: fun((integer()) -> integer() | false).

-define(MAX_SIZE, (1 bsl 32)).
%% Zeroing this many cells takes about as long as a reduction.
-define(CELLS_PER_REDUCTION, 32).

-spec new(integer(), signedness()) -> {ok, cells()} | {error, tuple()}.
new(_, Signedness) when Signedness =/= signed, Signedness =/= unsigned ->
    error(badarg);
new(Size, _) when not is_integer(Size); Size < 1 ->
    {error, {invalid_size, Size}};
new(Size, _) when Size > ?MAX_SIZE ->
    {error, {size_too_large, Size, ?MAX_SIZE}};
new(Size, Signedness) when Size =< ?SEGMENT ->
    {ok, #atomic_array{size = Size, signedness = Signedness, segments = {segment(Size, Signedness)}}};
new(Size, Signedness) ->
    Make = fun(Start) -> segment(min(?SEGMENT, Size - Start), Signedness) end,
    case atomic_array_memory:allocate(Make, lists:seq(0, Size - 1, ?SEGMENT), ?SEGMENT * 8) of
        {ok, Segments} -> {ok, #atomic_array{size = Size, signedness = Signedness, segments = list_to_tuple(Segments)}};
        error -> {error, {out_of_memory, Size}}
    end.

-spec segment(pos_integer(), signedness()) -> atomics:atomics_ref().
segment(Size, Signedness) ->
    _ = Size > ?CELLS_PER_REDUCTION andalso erlang:bump_reductions(Size div ?CELLS_PER_REDUCTION),
    case Signedness of
        signed -> atomics:new(Size, []);
        unsigned -> atomics:new(Size, [{signed, false}])
    end.

-spec size(cells()) -> pos_integer().
size(#atomic_array{size = Size}) -> Size;
size(_) -> error(badarg).

-spec signedness(cells()) -> signedness().
signedness(#atomic_array{signedness = Signedness}) -> Signedness;
signedness(_) -> error(badarg).

%% A term that is the same for one cell, and differs for any other.
-spec identity(cells(), index()) -> {atomics:atomics_ref(), pos_integer()}.
identity(Cells, Index) -> {?CELL(Cells, Index)}.

%% What a cell holds once `Value` is written to it.
-spec wrap(cells(), integer()) -> integer().
wrap(Cells, Value) -> atomic_array_convert:wrap(Value, signedness(Cells)).

-spec load(cells(), index()) -> integer().
load(Cells, Index) -> ?ATOMICS(get, Cells, Index, []).

%% Gives the old value.
-spec store(cells(), index(), integer()) -> integer().
store(Cells, Index, Value) -> atomics:exchange(?CELL(Cells, Index), wrap(Cells, Value)).

%% Gives the new value.
-spec increase(cells(), index(), integer()) -> integer().
increase(Cells, Index, Amount) -> atomics:add_get(?CELL(Cells, Index), wrap(Cells, Amount)).

%% Gives the value that was found, if it was not the expected one.
-spec swap(cells(), index(), integer(), integer()) -> ok | integer().
swap(Cells, Index, Expected, Value) ->
    atomics:compare_exchange(?CELL(Cells, Index), wrap(Cells, Expected), wrap(Cells, Value)).

%% A structure reads its cells as unsigned, whatever the array's signedness.
-spec load_bits(cells(), index()) -> non_neg_integer().
load_bits(Cells, Index) ->
    case ?ATOMICS(get, Cells, Index, []) of
        Negative when Negative < 0 -> atomic_array_convert:from_int(Negative);
        Bits -> Bits
    end.

%% Gives whether the cell held `Old`.
-spec swap_bits(cells(), index(), non_neg_integer(), non_neg_integer()) -> boolean().
swap_bits(#atomic_array{signedness = unsigned} = Cells, Index, Old, New) ->
    ?ATOMICS(compare_exchange, Cells, Index, [Old, New]) =:= ok;
swap_bits(Cells, Index, Old, New) ->
    swap(Cells, Index, Old, New) =:= ok.

%% Writes what `Change` makes of a cell. Gives the old value, and the new one
%% before it was reduced, or `false` if `Change` declined.
-spec retry(cells(), index(), change()) -> {integer(), integer() | false}.
retry(Cells, Index, Change) -> retry(Cells, Index, Change, load(Cells, Index)).

-spec retry(cells(), index(), change(), integer()) -> {integer(), integer() | false}.
retry(Cells, Index, Change, Old) ->
    New = Change(Old),
    case New =/= false andalso atomics:compare_exchange(?CELL(Cells, Index), Old, wrap(Cells, New)) of
        Actual when is_integer(Actual) -> retry(Cells, Index, Change, Actual);
        _ -> {Old, New}
    end.

%% Folds over the indexes.
-spec fold(cells(), Acc, fun((index(), Acc) -> Acc)) -> Acc.
fold(Cells, Acc, Step) -> fold(0, size(Cells), Acc, Step).

-spec fold(index(), index(), Acc, fun((index(), Acc) -> Acc)) -> Acc.
fold(Index, End, Acc, _) when Index >= End -> Acc;
fold(Index, End, Acc, Step) -> fold(Index + 1, End, Step(Index, Acc), Step).

%% The values from `Start` up to `End`, read in that order.
-spec slice(cells(), index(), index()) -> [integer()].
slice(Cells, Start, End) -> slice(Cells, Start, End, []).

-spec slice(cells(), index(), index(), [integer()]) -> [integer()].
slice(_, Start, End, Values) when Start >= End ->
    lists:reverse(Values);
slice(Cells, Start, End, Values) ->
    {Segment, First} = identity(Cells, Start),
    Count = min(End - Start, ?SEGMENT + 1 - First),
    slice(Cells, Start + Count, End, read(Segment, First, First + Count, Values)).

-spec read(atomics:atomics_ref(), pos_integer(), pos_integer(), [integer()]) -> [integer()].
read(Segment, Slot, End, Values) when Slot < End -> read(Segment, Slot + 1, End, [atomics:get(Segment, Slot) | Values]);
read(_, _, _, Values) -> Values.

%% For a caller's list. A comprehension would build a stack as deep as that, which every
%% collection goes through without yielding.
-spec map(fun((A) -> B), [A]) -> [B].
map(Change, List) -> lists:reverse(lists:foldl(fun(Item, Done) -> [Change(Item) | Done] end, [], List)).
