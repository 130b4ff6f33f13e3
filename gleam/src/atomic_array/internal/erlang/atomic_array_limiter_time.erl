%% The portable engine's port of a limiter's clock and horizon.
-module(atomic_array_limiter_time).

-export([time/3, horizon/1, reach/2, window/3, extend/4, usable/1]).

-import(atomic_array_cells, [load_bits/2, swap_bits/4]).
-import(atomic_array_rate, [ticks/2]).
-include("atomic_array_limiter.hrl").

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
%% The cells `latest` and `reach`, as they were read.
-type horizon() :: {count(), count()}.

%% A negative `Given` means the wall clock, which is read after the cells.
-spec time(cells(), integer(), boolean()) -> count().
time(_, Given, _) when is_integer(Given), Given >= 0 ->
    min(Given, (1 bsl 63) - 1);
time(Cells, Given, Advances) when is_integer(Given) ->
    Latest = usable(load_bits(Cells, ?WALL)),
    Offset = usable(load_bits(Cells, ?OFFSET)),
    Now = max(0, os:system_time(microsecond)),
    Time = Now + Offset,
    _ = Advances andalso Time < Latest andalso raise(Cells, ?OFFSET, Latest - Now),
    _ = Advances andalso Time > Latest + ?STEP andalso raise(Cells, ?WALL, Time),
    max(Time, Latest).

-spec horizon(cells()) -> horizon().
horizon(Cells) -> {load_bits(Cells, ?LATEST), load_bits(Cells, ?REACH)}.

-spec reach(#table{}, horizon()) -> count().
reach(#table{least_reach = Least}, {_, Reach}) -> min(?MAX_REACH, max(Least, usable(Reach))).

-spec window(#table{}, horizon(), count()) -> atomic_array_slots:window().
window(#table{scale = Scale} = Table, {Latest, _} = Horizon, Time) ->
    Lead = ticks(Scale, max(0, usable(Latest) - Time) + ?STEP) + 1 + reach(Table, Horizon),
    {ticks(Scale, Time) band ((1 bsl 48) - 1), min(?MAX_LEAD, Lead)}.

%% Must come before writing a slot that owes `Debt` at `Time`.
-spec extend(#table{}, horizon(), count(), count()) -> boolean().
extend(#table{cells = Cells, quota = {PerToken, Burst}} = Table, {Latest, _} = Horizon, Time, Debt) ->
    _ = Time > usable(Latest) + ?STEP andalso raise(Cells, ?LATEST, Time),
    Debt > reach(Table, Horizon) andalso begin
        _ = atomic_array_layout:upgrade(Cells),
        Reach = if Debt > PerToken * Burst -> 2 * Debt; true -> PerToken * Burst end,
        raise(Cells, ?REACH, min(Reach, (1 bsl 64) - 1))
    end.

-spec raise(cells(), count(), count()) -> true.
raise(Cells, Index, Value) ->
    Held = load_bits(Cells, Index),
    usable(Held) >= Value orelse swap_bits(Cells, Index, Held, Value) orelse raise(Cells, Index, Value).

-spec usable(count()) -> count().
usable(Held) when Held < 3 bsl 62 -> Held;
usable(_) -> 0.
