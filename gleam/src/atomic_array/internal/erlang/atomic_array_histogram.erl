%% The portable engine's histogram, which is a port of crates/core/src/histogram.rs. That module and
%% docs/layouts.md explain the buckets.
-module(atomic_array_histogram).

-export([design/1, digits/1, record/3, record_all/2, clear/1, absorb/3]).
-export([buckets/1, count/1, minimum/1, maximum/1, mean/1, percentiles/2]).
-export_type([bucket/0]).

-include("atomic_array_cells.hrl").

%% The index of the header cell that holds the number of significant digits.
-define(DIGITS, 2).
%% The number of cells before the first bucket.
-define(HEADER, 8).
%% The precision in bits for 1, 2 or 3 significant digits, and the cells that a histogram then has.
-define(PRECISION(Digits), (3 * Digits + 1)).
-define(SIZE(Digits), (?HEADER + ((?CELL_BITS - ?PRECISION(Digits)) bsl ?PRECISION(Digits)))).
%% A percent is rounded to 13 decimal places, so that a rank can be computed exactly, in integers.
%% `PARTS` is the number of such parts in 100 percent.
-define(PARTS_PER_PERCENT, 1.0e13).
-define(PARTS, 1000000000000000).
%% While the total count is below this limit, 100 times any rank is exact as a float.
-define(EXACT_TOTALS, (1 bsl 46)).
-define(MAX_TOTAL, ((1 bsl 64) - 1)).
%% Tests for a value from 0 to 2^63 - 1. The comparison with 2^58 settles most values quickly, since
%% that limit is not a bignum.
-define(IS_VALUE(Value), (is_integer(Value) andalso Value >= 0 andalso (Value < 1 bsl 58 orelse Value < 1 bsl 63))).

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
-type bucket() :: {bucket, Lowest :: count(), Highest :: count(), pos_integer()}.
-type result(Value) :: {ok, Value} | {error, nil}.

%% Returns the number of cells that a histogram needs and the fields of its header.
-spec design(integer()) -> {pos_integer(), [{digits, 1..3}]} | {invalid, digits}.
design(Digits) when Digits =:= 1; Digits =:= 2; Digits =:= 3 ->
    {?SIZE(Digits), [{digits, Digits}]};
design(_) ->
    {invalid, digits}.

-spec digits(cells()) -> count().
digits(Cells) -> atomic_array_cells:load_bits(Cells, ?DIGITS).

%% Returns the precision in bits. It is derived from the array's size, which is cheaper to read than
%% the header's cell.
-spec precision(cells()) -> 4 | 7 | 10.
precision(#atomic_array{size = ?SIZE(1)}) -> ?PRECISION(1);
precision(#atomic_array{size = ?SIZE(2)}) -> ?PRECISION(2);
precision(#atomic_array{size = ?SIZE(3)}) -> ?PRECISION(3).

-spec record(cells(), integer(), integer()) -> result(nil).
record(Cells, Value, Times) when ?IS_VALUE(Value), ?IS_VALUE(Times) ->
    Precision = precision(Cells),
    Shift = bit_length(Value bsr (Precision + 1), 0),
    add(Cells, ?HEADER + (Shift bsl Precision) + (Value bsr Shift), Times),
    {ok, nil};
record(#atomic_array{}, _, _) ->
    {error, nil}.

%% Returns `Length` plus the number of bits that `Number` needs.
-spec bit_length(count(), count()) -> count().
bit_length(Number, Length) when Number >= 256 -> bit_length(Number bsr 8, Length + 8);
bit_length(Number, Length) when Number >= 16 -> bit_length(Number bsr 4, Length + 4);
bit_length(Number, Length) -> Length + element(Number + 1, {0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4}).

-spec record_all(cells(), [integer()]) -> result(nil).
record_all(#atomic_array{} = Cells, Values) ->
    case lists:all(fun(Value) -> ?IS_VALUE(Value) end, Values) of
        true ->
            lists:foreach(fun(Value) -> record(Cells, Value, 1) end, Values),
            {ok, nil};
        false ->
            {error, nil}
    end.

-spec clear(cells()) -> nil.
clear(Cells) -> lists:foldl(fun({Index, _}, nil) -> _ = atomic_array_cells:store(Cells, Index, 0), nil end, nil, nonempty(Cells)).

%% Adds the counts of `Source` to `Cells`. With `move`, it also empties `Source`.
-spec absorb(cells(), cells(), copy | move) -> {ok, nil} | {error, {mismatch, digits}}.
absorb(Cells, Source, How) ->
    Absorb = fun
        ({Index, Count}) when How =:= copy -> add(Cells, Index, Count);
        ({Index, _}) -> add(Cells, Index, atomic_array_cells:store(Source, Index, 0))
    end,
    case digits(Cells) =:= digits(Source) of
        true ->
            lists:foreach(Absorb, nonempty(Source)),
            {ok, nil};
        false ->
            {error, {mismatch, digits}}
    end.

%% Returns the buckets that are not empty. Each query reads this list once and computes its result
%% from it, so concurrent writes cannot make the query inconsistent.
-spec buckets(cells()) -> [bucket()].
buckets(Cells) ->
    Precision = precision(Cells),
    [bucket(Precision, Index - ?HEADER, Count) || {Index, Count} <- nonempty(Cells)].

-spec bucket(pos_integer(), count(), pos_integer()) -> bucket().
bucket(Precision, Number, Count) ->
    Shift = max(0, (Number bsr Precision) - 1),
    Lowest = (Number - (Shift bsl Precision)) bsl Shift,
    {bucket, Lowest, Lowest + (1 bsl Shift) - 1, Count}.

-spec count(cells()) -> count().
count(Cells) -> atomic_array_convert:from_int(lists:sum([Count || {_, Count} <- nonempty(Cells)])).

-spec minimum(cells()) -> result(count()).
minimum(Cells) -> unless_empty(Cells, fun([{bucket, Lowest, _, _} | _]) -> Lowest end).

-spec maximum(cells()) -> result(count()).
maximum(Cells) -> unless_empty(Cells, fun(Buckets) -> element(3, lists:last(Buckets)) end).

-spec mean(cells()) -> result(float()).
mean(Cells) ->
    Add = fun({bucket, Lowest, Highest, Count}, {Sum, Total}) ->
        {Sum + float((Lowest + Highest + 1) div 2) * float(Count), Total + float(Count)}
    end,
    unless_empty(Cells, fun(Buckets) ->
        {Sum, Total} = lists:foldl(Add, {0.0, 0.0}, Buckets),
        Sum / Total
    end).

%% Returns the percentile for each of `Percents`, which must be in ascending order.
-spec percentiles(cells(), [float()]) -> result([count()]).
percentiles(#atomic_array{} = Cells, Percents) ->
    case lists:all(fun(Percent) when is_float(Percent) -> Percent >= 0.0 andalso Percent =< 100.0 end, Percents) of
        true ->
            unless_empty(Cells, fun(Buckets) ->
                Total = min(lists:sum([Count || {bucket, _, _, Count} <- Buckets]), ?MAX_TOTAL),
                upper_bounds([rank(Percent, Total) || Percent <- Percents], Buckets, 0, Total)
            end);
        false ->
            {error, nil}
    end.

%% Returns ceil(Percent * Total / 100), and at least 1. A float such as 300 / 7 lies just above the
%% fraction that it stands for, and the first clause corrects the rank for that.
-spec rank(float(), pos_integer()) -> pos_integer().
rank(Percent, Total) ->
    case max(1, (Total * trunc(Percent * ?PARTS_PER_PERCENT + 0.5) + ?PARTS - 1) div ?PARTS) of
        Rank when Rank > 1, Total < ?EXACT_TOTALS, 100.0 * (Rank - 1) / Total >= Percent -> Rank - 1;
        Rank -> Rank
    end.

%% Returns the upper bound of the bucket that holds each rank. `Passed` is the number of values in
%% the buckets that have been skipped.
-spec upper_bounds([pos_integer()], [bucket(), ...], count(), pos_integer()) -> [count()].
upper_bounds([], _, _, _) ->
    [];
upper_bounds([Rank | _] = Ranks, [{bucket, _, _, Count} | [_ | _] = Rest], Passed, Total) when Passed + Count < Rank; Rank =:= Total ->
    upper_bounds(Ranks, Rest, Passed + Count, Total);
upper_bounds([_ | Ranks], [{bucket, _, Highest, _} | _] = Buckets, Passed, Total) ->
    [Highest | upper_bounds(Ranks, Buckets, Passed, Total)].

-spec unless_empty(cells(), fun(([bucket(), ...]) -> Value)) -> result(Value).
unless_empty(Cells, Read) ->
    case buckets(Cells) of
        [] -> {error, nil};
        Buckets -> {ok, Read(Buckets)}
    end.

%% Returns the cell index and the count of each bucket that is not empty, in ascending order.
-spec nonempty(cells()) -> [{pos_integer(), pos_integer()}].
nonempty(Cells) -> nonempty(Cells, atomic_array_cells:size(Cells) - 1, []).

-spec nonempty(cells(), count(), [{pos_integer(), pos_integer()}]) -> [{pos_integer(), pos_integer()}].
nonempty(_, Index, Found) when Index < ?HEADER ->
    Found;
nonempty(Cells, Index, Found) ->
    case atomics:get(?CELL(Cells, Index)) of
        0 -> nonempty(Cells, Index - 1, Found);
        Count -> nonempty(Cells, Index - 1, [{Index, atomic_array_convert:from_int(Count)} | Found])
    end.

%% `atomics` adds any amount of 64 bits to a cell of either signedness.
-spec add(cells(), count(), integer()) -> ok.
add(Cells, Index, Amount) -> atomics:add(?CELL(Cells, Index), Amount).
