%% Finds, updates and removes a registry's series on the portable engine, as the core's
%% `metrics` module does natively. A series, and a family's declaration, are known by the
%% offsets of their records.
-module(atomic_array_metrics).

-export([design/1, series/4, update/5, update_bound/5, remove_series/2, upgrade/1, count_dropped/1]).

-import(atomic_array_table, [read/2]).
-include("atomic_array_cells.hrl").
-include("atomic_array_metrics.hrl").

%% The most bytes in all the label values of one series.
-define(MAX_VALUE_BYTES, 4096).

%% Positions in a declaration, relative to its offset.
-define(LABEL_COUNT, 1).
-define(BUCKET_COUNT, 2).
-define(FIRST_BOUND, 3).
%% Positions in a series, relative to its offset. A distribution's value is its sum.
-define(VALUE, 1).
-define(FIRST_BUCKET, 2).

%% The codes of the core's `Update` variants.
-define(ADD, 0).
-define(SET, 1).
-define(SET_MAX, 2).
-define(OBSERVE, 3).

-type cells() :: atomic_array_cells:cells().
-type count() :: non_neg_integer().
-type update() :: ?ADD..?OBSERVE.

%% The size and the header fields of a registry with this capacity.
-spec design(integer()) -> {pos_integer(), [{capacity | derived, pos_integer()}]} | {invalid, capacity}.
design(Series) when is_integer(Series), Series >= 1 ->
    {Seed, _} = rand:uniform_s((1 bsl 32) - 1, rand:seed_s(exsss)),
    {atomic_array_table:size_for(Series), [{capacity, Series}, {derived, Seed}]};
design(_) ->
    {invalid, capacity}.

%% Gives the offset of the series that has these label values, or the code of a refusal. If
%% `Creates` is true, a new series is added and a removed one is brought back.
-spec series(cells(), pos_integer(), [binary()], boolean()) -> integer().
series(Cells, Family, Values, Creates) ->
    Series = find(Cells, Family, Values, Creates),
    _ = Creates andalso Series > 0 andalso revive(Cells, Series),
    Series.

-spec find(cells(), pos_integer(), [binary()], boolean()) -> integer().
find(Cells, Family, Values, Creates) ->
    Series =
        case {read(Cells, Family + ?LABEL_COUNT) =:= length(Values), iolist_size(Values) =< ?MAX_VALUE_BYTES} of
            {false, _} -> ?WRONG_VALUE_COUNT;
            {true, false} -> ?TOO_LONG;
            {true, true} -> atomic_array_table:record(Cells, Family, Values, 1 + read(Cells, Family + ?BUCKET_COUNT), Creates)
        end,
    _ = Creates andalso Series < 0 andalso Series =/= ?WRONG_VALUE_COUNT andalso count_dropped(Cells),
    Series.

%% Finds or creates a series and updates it. The result is as for `series/4`.
-spec update(cells(), pos_integer(), [binary()], update(), integer()) -> integer().
update(Cells, Family, Values, Update, Amount) when is_integer(Amount) ->
    Series = find(Cells, Family, Values, true),
    _ = Series > 0 andalso update_bound(Cells, Family, Series, Update, Amount),
    Series.

%% Updates the series at a known offset. A removed series is brought back after the change, so an
%% update that a racing removal did not zero is never left hidden.
-spec update_bound(cells(), pos_integer(), pos_integer(), update(), integer()) -> true.
update_bound(Cells, Family, Series, Update, Amount) when is_integer(Amount) ->
    _ = change(Cells, Family, Series, Update, Amount),
    _ = revive(Cells, Series),
    true.

-spec change(cells(), pos_integer(), pos_integer(), update(), integer()) -> term().
change(Cells, _, Series, ?ADD, Amount) ->
    add(Cells, Series + ?VALUE, Amount);
change(Cells, _, Series, ?SET, Amount) ->
    atomic_array_cells:store(Cells, Series + ?VALUE, Amount);
change(Cells, _, Series, ?SET_MAX, Amount) ->
    Raise = fun(Old) -> signed(Old) < signed(Amount) andalso Amount end,
    atomic_array_cells:retry(Cells, Series + ?VALUE, Raise);
change(Cells, Family, Series, ?OBSERVE, Amount) ->
    Bucket = bucket(Cells, Family + ?FIRST_BOUND, signed(Amount), 0, read(Cells, Family + ?BUCKET_COUNT) - 1),
    _ = add(Cells, Series + ?FIRST_BUCKET + Bucket, 1),
    add(Cells, Series + ?VALUE, Amount).

%% A binary search for the number of bounds that are below the value, which is its bucket's index.
-spec bucket(cells(), count(), integer(), count(), integer()) -> count().
bucket(_, _, _, Low, High) when Low >= High ->
    Low;
bucket(Cells, Bounds, Value, Low, High) ->
    Middle = (Low + High) div 2,
    case signed(read(Cells, Bounds + Middle)) < Value of
        true -> bucket(Cells, Bounds, Value, Middle + 1, High);
        false -> bucket(Cells, Bounds, Value, Low, Middle)
    end.

%% Clears a series' removed flag, if that is set.
-spec revive(cells(), pos_integer()) -> term().
revive(Cells, Series) ->
    read(Cells, Series) band ?REMOVED =/= 0 andalso
        atomic_array_cells:retry(Cells, Series, fun(Head) -> Head band bnot ?REMOVED end).

%% Sets a series' removed flag and then zeroes its values. The result is false if the flag was set already.
-spec remove_series(cells(), pos_integer()) -> boolean().
remove_series(Cells, Series) ->
    nil = upgrade(Cells),
    {Head, _} = atomic_array_cells:retry(Cells, Series, fun(Old) -> Old bor ?REMOVED end),
    Values = lists:seq(Series + ?FIRST_VALUE, Series + ?VALUE_CELLS(Head)),
    _ = [atomic_array_cells:store(Cells, Index, 0) || Index <- Values, read(Cells, Index) =/= 0],
    Head band ?REMOVED =:= 0.

%% Moves the registry to layout 2, which allows removed series, and counters or gauges that have
%% decimals.
-spec upgrade(cells()) -> nil.
upgrade(Cells) -> atomic_array_identity:upgrade(Cells, metrics, 2).

-spec count_dropped(cells()) -> nil.
count_dropped(Cells) ->
    _ = add(Cells, ?DROPPED_CELL, 1),
    nil.

%% Adds to a cell. An overwritten declaration could lead to an index past the array's end, and
%% such an index is ignored.
-spec add(cells(), count(), integer()) -> integer() | false.
add(Cells, Index, Amount) -> Index < Cells#atomic_array.size andalso atomic_array_cells:increase(Cells, Index, Amount).

-spec signed(integer()) -> integer().
signed(Value) -> atomic_array_convert:wrap(Value, signed).
