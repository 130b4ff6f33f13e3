%% The portable engine's port of finding a series and updating it. Each function gives
%% the series' offset, or the code of a refusal.
-module(atomic_array_metrics).

-export([design/1, series/4, update/6]).

-import(atomic_array_table, [read/2]).
-include("atomic_array_cells.hrl").

-define(DROPPED, 9).
-define(MAX_VALUE_BYTES, 4096).

%% From a declaration's offset.
-define(LABELS, 1).
-define(BUCKETS, 2).
-define(BOUNDS, 3).
%% From that of a series.
-define(VALUE, 1).
-define(COUNTS, 2).

-define(FULL, -1).
-define(WRONG_VALUE_COUNT, -2).
-define(TOO_LONG, -3).

-define(ADD, 0).
-define(SET, 1).
-define(SET_MAX, 2).
-define(OBSERVE, 3).

-type cells() :: atomic_array_cells:cells().
-type count() :: non_neg_integer().

-spec design(integer()) -> {pos_integer(), [{capacity | derived, pos_integer()}]} | {invalid, capacity}.
design(Series) when is_integer(Series), Series >= 1 ->
    {Seed, _} = rand:uniform_s((1 bsl 32) - 1, rand:seed_s(exsss)),
    {atomic_array_table:size_for(Series), [{capacity, Series}, {derived, Seed}]};
design(_) ->
    {invalid, capacity}.

-spec series(cells(), pos_integer(), [binary()], boolean()) -> integer().
series(Cells, Family, Values, Creates) ->
    case {read(Cells, Family + ?LABELS) =:= length(Values), iolist_size(Values) =< ?MAX_VALUE_BYTES} of
        {false, _} ->
            ?WRONG_VALUE_COUNT;
        {true, false} ->
            ?TOO_LONG;
        {true, true} ->
            Series = atomic_array_table:record(Cells, Family, Values, 1 + read(Cells, Family + ?BUCKETS), Creates),
            _ = Series =:= ?FULL andalso add(Cells, ?DROPPED, 1),
            Series
    end.

%% The series is given, or else zero, to be found by its values.
-spec update(cells(), pos_integer(), count(), [binary()], 0..3, integer()) -> integer().
update(Cells, Family, Given, Values, Update, Amount) when is_integer(Amount) ->
    Series = case Given of 0 -> series(Cells, Family, Values, true); _ -> Given end,
    _ = Series > 0 andalso change(Cells, Family, Series, Update, atomic_array_convert:wrap(Amount, signed)),
    Series.

-spec change(cells(), pos_integer(), pos_integer(), 0..3, integer()) -> term().
change(Cells, _, Series, ?ADD, Amount) ->
    add(Cells, Series + ?VALUE, Amount);
change(Cells, _, Series, ?SET, Amount) ->
    atomic_array_cells:store(Cells, Series + ?VALUE, Amount);
change(Cells, _, Series, ?SET_MAX, Amount) ->
    Raise = fun(Old) -> atomic_array_convert:wrap(Old, signed) < Amount andalso Amount end,
    atomic_array_cells:retry(Cells, Series + ?VALUE, Raise);
change(Cells, Family, Series, ?OBSERVE, Amount) ->
    Bucket = bucket(Cells, Family + ?BOUNDS, Amount, 0, read(Cells, Family + ?BUCKETS) - 1),
    _ = add(Cells, Series + ?COUNTS + Bucket, 1),
    add(Cells, Series + ?VALUE, Amount).

%% The number of bounds that are below the value.
-spec bucket(cells(), count(), integer(), count(), integer()) -> count().
bucket(_, _, _, Low, High) when Low >= High ->
    Low;
bucket(Cells, Bounds, Value, Low, High) ->
    Middle = (Low + High) div 2,
    case atomic_array_convert:wrap(read(Cells, Bounds + Middle), signed) < Value of
        true -> bucket(Cells, Bounds, Value, Middle + 1, High);
        false -> bucket(Cells, Bounds, Value, Low, Middle)
    end.

-spec add(cells(), count(), integer()) -> integer() | false.
add(Cells, Index, Amount) -> Index < Cells#atomic_array.size andalso atomic_array_cells:increase(Cells, Index, Amount).
