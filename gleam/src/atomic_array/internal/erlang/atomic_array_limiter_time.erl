%% The portable engine's port of a limiter's clock and horizon. The core's clock.rs and
%% horizon.rs explain them.
-module(atomic_array_limiter_time).

-export([time/3, horizon/1, max_debt/2, has_passed/3, lag/3, slack/3, window/3, extend/4, usable/1]).

-import(atomic_array_cells, [load_bits/2, swap_bits/4]).
-import(atomic_array_rate, [allowance/1, ticks/2]).
-include("atomic_array_limiter.hrl").

%% A cell that records a latest time may lag by this many microseconds, so it is seldom written.
-define(STEP, 1000).
-define(LATEST_READING, ((1 bsl 63) - 1)).
%% A time cell with this value or more is damaged, and counts as zero.
-define(DAMAGED, (3 bsl 62)).

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
%% The cells LATEST and MAX_DEBT, as they were read.
-type horizon() :: {count(), count()}.

%% The limiter's time for a call, in microseconds. A negative `Given` means the wall clock. The
%% clock is read after the header's cells. Otherwise a caller that was descheduled in between
%% would mistake its delay for a step back of the clock. If `Advances` is true, the header also
%% records what the clock showed.
-spec time(cells(), integer(), boolean()) -> count().
time(_, Given, _) when is_integer(Given), Given >= 0 ->
    min(Given, ?LATEST_READING);
time(Cells, Given, Advances) when is_integer(Given) ->
    Latest = usable(load_bits(Cells, ?WALL)),
    Offset = usable(load_bits(Cells, ?OFFSET)),
    Now = max(0, os:system_time(microsecond)),
    Time = Now + Offset,
    _ = Advances andalso Time < Latest andalso raise(Cells, ?OFFSET, Latest - Now),
    _ = Advances andalso Time > Latest + ?STEP andalso raise(Cells, ?WALL, Time),
    max(Time, Latest).

-spec horizon(cells()) -> horizon().
horizon(Cells) -> {load_bits(Cells, ?LATEST), load_bits(Cells, ?MAX_DEBT)}.

%% The greatest debt that a key can have, in ticks.
-spec max_debt(#table{}, horizon()) -> count().
max_debt(#table{first_allowance = FirstAllowance}, {_, MaxDebt}) -> min(?DEBT_CEILING, max(FirstAllowance, usable(MaxDebt))).

%% Whether `Time` is beyond the horizon, so that no key has a debt any more.
-spec has_passed(#table{}, horizon(), count()) -> boolean().
has_passed(#table{scale = Scale} = Table, {Latest, _} = Horizon, Time) ->
    ticks(Scale, max(0, Time - usable(Latest) - ?STEP)) > max_debt(Table, Horizon).

%% The ticks by which `Time` is behind the recorded time of the latest grant.
-spec lag(#table{}, horizon(), count()) -> count().
lag(#table{scale = Scale}, {Latest, _}, Time) -> min(?MAX_LEAD, ticks(Scale, max(0, usable(Latest) - Time))).

%% The most ticks by which the time of any grant can be ahead of `Time`.
-spec slack(#table{}, horizon(), count()) -> count().
slack(#table{scale = Scale}, {Latest, _}, Time) -> min(?MAX_LEAD, ticks(Scale, max(0, usable(Latest) - Time) + ?STEP)) + 1.

%% The caller's time in ticks, and the ticks from then to the horizon. A slot's time has only 48
%% bits, and these two numbers tell whether it lies in the past or in the future.
-spec window(#table{}, horizon(), count()) -> atomic_array_slots:window().
window(#table{scale = Scale} = Table, Horizon, Time) ->
    Lead = slack(Table, Horizon, Time) + max_debt(Table, Horizon),
    {ticks(Scale, Time) band ?TIME_MASK, min(?MAX_LEAD, Lead)}.

%% Moves the horizon far enough for a slot that owes `Debt` ticks at `Time`. The caller must
%% do this before it writes the slot.
-spec extend(#table{}, horizon(), count(), count()) -> boolean().
extend(#table{cells = Cells, quota = Quota} = Table, {Latest, _} = Horizon, Time, Debt) ->
    _ = Time > usable(Latest) + ?STEP andalso raise(Cells, ?LATEST, Time),
    Debt > max_debt(Table, Horizon) andalso begin
        _ = atomic_array_identity:upgrade(Cells, limiter, 2),
        Allowance = allowance(Quota),
        MaxDebt = if Debt > Allowance -> 2 * Debt; true -> Allowance end,
        raise(Cells, ?MAX_DEBT, min(MaxDebt, ?MAX_CELL))
    end.

%% Makes a time cell at least `Value`.
-spec raise(cells(), count(), count()) -> true.
raise(Cells, Index, Value) ->
    Held = load_bits(Cells, Index),
    usable(Held) >= Value orelse swap_bits(Cells, Index, Held, Value) orelse raise(Cells, Index, Value).

%% The value of a time cell, or zero if the cell is damaged.
-spec usable(count()) -> count().
usable(Held) when Held < ?DAMAGED -> Held;
usable(_) -> 0.
