%% The portable engine's storage, on OTP's `atomics`, and the primitives that its operations are
%% built from. Callers must check that an index is in bounds. A value that is written may be any
%% integer, and is reduced modulo 2^64. A value that is read is signed or unsigned, as the array is.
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
    case atomic_array_memory:allocate(Make, lists:seq(0, Size - 1, ?SEGMENT), ?SEGMENT * ?CELL_BYTES) of
        {ok, Segments} -> {ok, #atomic_array{size = Size, signedness = Signedness, segments = list_to_tuple(Segments)}};
        error -> {error, {out_of_memory, Size}}
    end.

%% Allocates one segment, and charges the process for zeroing it, so that it yields between
%% segments.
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

%% Returns a cell's segment and its position there. The pair identifies the cell within the VM.
-spec identity(cells(), index()) -> {atomics:atomics_ref(), pos_integer()}.
identity(Cells, Index) -> {?CELL(Cells, Index)}.

%% Returns the value that a cell of this array would hold after `Value` was written to it.
-spec wrap(cells(), integer()) -> integer().
wrap(Cells, Value) -> atomic_array_convert:wrap(Value, signedness(Cells)).

-spec load(cells(), index()) -> integer().
load(Cells, Index) -> ?ATOMICS(get, Cells, Index, []).

%% Writes a cell, and returns its old value.
-spec store(cells(), index(), integer()) -> integer().
store(Cells, Index, Value) -> atomics:exchange(?CELL(Cells, Index), wrap(Cells, Value)).

%% Adds to a cell, and returns its new value.
-spec increase(cells(), index(), integer()) -> integer().
increase(Cells, Index, Amount) -> atomics:add_get(?CELL(Cells, Index), wrap(Cells, Amount)).

%% Writes `Value` if the cell holds `Expected`. Returns `ok`, or else the value that the cell holds.
-spec swap(cells(), index(), integer(), integer()) -> ok | integer().
swap(Cells, Index, Expected, Value) ->
    atomics:compare_exchange(?CELL(Cells, Index), wrap(Cells, Expected), wrap(Cells, Value)).

%% Reads a cell as an unsigned number, whatever the array's signedness. Structures read their cells
%% this way.
-spec load_bits(cells(), index()) -> non_neg_integer().
load_bits(Cells, Index) ->
    case ?ATOMICS(get, Cells, Index, []) of
        Negative when Negative < 0 -> atomic_array_convert:from_int(Negative);
        Bits -> Bits
    end.

%% Writes `New` if the cell holds `Old`, both as unsigned numbers. Returns whether it did.
-spec swap_bits(cells(), index(), non_neg_integer(), non_neg_integer()) -> boolean().
swap_bits(#atomic_array{signedness = unsigned} = Cells, Index, Old, New) ->
    ?ATOMICS(compare_exchange, Cells, Index, [Old, New]) =:= ok;
swap_bits(Cells, Index, Old, New) ->
    swap(Cells, Index, Old, New) =:= ok.

%% Replaces a cell's value with the result of `Change`, in a compare-and-exchange loop. If `Change`
%% returns `false`, the cell is unchanged. Returns the old value, and the last result of `Change`
%% before it was reduced modulo 2^64.
-spec retry(cells(), index(), change()) -> {integer(), integer() | false}.
retry(Cells, Index, Change) -> retry(Cells, Index, Change, load(Cells, Index)).

-spec retry(cells(), index(), change(), integer()) -> {integer(), integer() | false}.
retry(Cells, Index, Change, Old) ->
    New = Change(Old),
    case New =/= false andalso atomics:compare_exchange(?CELL(Cells, Index), Old, wrap(Cells, New)) of
        Actual when is_integer(Actual) -> retry(Cells, Index, Change, Actual);
        _ -> {Old, New}
    end.

%% Folds over the indexes of all cells, in ascending order.
-spec fold(cells(), Acc, fun((index(), Acc) -> Acc)) -> Acc.
fold(Cells, Acc, Step) -> fold(0, size(Cells), Acc, Step).

-spec fold(index(), index(), Acc, fun((index(), Acc) -> Acc)) -> Acc.
fold(Index, End, Acc, _) when Index >= End -> Acc;
fold(Index, End, Acc, Step) -> fold(Index + 1, End, Step(Index, Acc), Step).

%% Reads the cells from `Start` up to, but not including, `End`, in ascending order.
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

%% Maps over a list that may be very long, in constant stack space. A comprehension would build a
%% stack as deep as the list, and each garbage collection would scan that stack without yielding.
-spec map(fun((A) -> B), [A]) -> [B].
map(Change, List) -> lists:reverse(lists:foldl(fun(Item, Done) -> [Change(Item) | Done] end, [], List)).
