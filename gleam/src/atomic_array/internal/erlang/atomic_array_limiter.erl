%% The portable engine's port of the core's limiter, which uses the generic cell rate
%% algorithm (GCRA). crates/core/src/limiter.rs explains the algorithm and its terms, and
%% docs/layouts.md lists the steps that every engine follows.
-module(atomic_array_limiter).

-export([design/4, hash/2, parameters/2, set_rate/3, with_rate/2]).
-export([decide/6, reserve/7, refund/5, reset/2, clear/1, active_keys/2]).
-export_type([decision/0, report/0]).

-import(atomic_array_cells, [load_bits/2, swap_bits/4]).
-import(atomic_array_rate, [allowance/1, microseconds_until/3, price/2, ticks/2, worth/2]).
-import(atomic_array_slots, [debt/2, has_key/1, owns/2]).
-import(atomic_array_limiter_table, [first_quota/1, first_rate/1, fold_slots/3, has_usage/2, read/2, record_usage/2]).
-import(atomic_array_limiter_time, [extend/4, horizon/1, max_debt/2, slack/3, time/3, usable/1, window/3]).
-include("atomic_array_limiter.hrl").

%% The average number of active keys in a set, when the table holds all that it was made for.
-define(KEYS_PER_SET, 5).
%% A caller may wait this many ticks at most for a reservation.
-define(LONGEST_RESERVATION, (1 bsl 45)).

%% `max_wait` is in ticks, and `takes` is false for a call that only looks.
-record(request, {set :: atomic_array_slots:set(), cost :: term(), max_wait :: count(), takes :: boolean()}).

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
-type quota() :: atomic_array_rate:quota().
-type key() :: binary() | atomic_array_hash:hash().
-type decision() :: {allowed, count()} | {denied, count()} | impossible.
-type report() :: {report, granted | over_limit | no_room | too_costly, count(), count(), count()}.

%% The size of a limiter's array and the fields of its header, for `atomic_array_layout`.
-spec design(integer(), integer(), integer(), integer()) -> {pos_integer(), [{atom(), count()}]} | {invalid, atom()}.
design(Keys, _, _, _) when not is_integer(Keys); Keys < 1 ->
    {invalid, keys};
design(Keys, Limit, Period, Burst) ->
    maybe
        ok ?= atomic_array_rate:check({Limit, Period, Burst}),
        {PerToken, {Ticks, Microseconds}} = atomic_array_rate:scale({Limit, Period, Burst}),
        {Seed, _} = rand:uniform_s(?MAX_CELL, rand:seed_s(exsss)),
        Parameters = [{keys, Keys}, {limit, Limit}, {period, Period}, {burst, Burst}],
        {?HEADER + ?SLOTS * ((Keys + ?KEYS_PER_SET - 1) div ?KEYS_PER_SET), Parameters ++ [{derived, Value} || Value <- [Seed, PerToken, Ticks, Microseconds]]}
    end.

-spec hash(cells(), [binary(), ...]) -> atomic_array_hash:hash().
hash(Cells, Chunks) -> atomic_array_hash:xxh64(Chunks, atomic_array_hash:halves(atomic_array_cells:load(Cells, ?SEED))).

-spec set(cells(), key()) -> atomic_array_slots:set().
set(Cells, Key) when is_binary(Key) -> set(Cells, hash(Cells, [Key]));
set(Cells, Hash) -> atomic_array_slots:set(Cells, Hash).

%% The rate

-spec parameters(cells(), count()) -> {count(), count(), count(), count()}.
parameters(Cells, Bits) ->
    #table{scale = Scale, quota = Quota} = read(Cells, Bits),
    {Limit, Period, Burst} =
        case first_quota(Cells) of
            Quota -> first_rate(Cells);
            _ -> atomic_array_rate:rate(Quota, Scale, [load_bits(Cells, ?PERIOD), 1000, 60000, 3600000, 86400000])
        end,
    {load_bits(Cells, ?KEYS), Limit, Period, Burst}.

-spec with_rate(cells(), atomic_array_rate:rate()) -> {ok, pos_integer()} | {error, atomic_array_rate:error()}.
with_rate(Cells, Rate) ->
    {{FirstPerToken, _, _} = First, #table{scale = Scale}} = {first_quota(Cells), read(Cells, 0)},
    maybe
        {ok, Quota} ?= case first_rate(Cells) of Rate -> {ok, First}; _ -> atomic_array_rate:quota(Rate, Scale, FirstPerToken) end,
        {ok, atomic_array_rate:pack(Quota)}
    end.

-spec set_rate(cells(), atomic_array_rate:rate(), integer()) -> {ok, nil} | {error, atomic_array_rate:error()}.
set_rate(Cells, Rate, Clock) ->
    maybe
        {ok, Bits} ?= with_rate(Cells, Rate),
        {ok, atomic_array_limiter_change:set_quota(Cells, Bits, Clock)}
    end.

%% Taking

-spec decide(cells(), key(), integer(), integer(), count(), boolean()) -> decision().
decide(Cells, Key, Cost, Time, Bits, Takes) ->
    case answer(read(Cells, Bits), #request{set = set(Cells, Key), cost = Cost, max_wait = 0, takes = Takes andalso Cost =/= 0}, Time) of
        {report, granted, Remaining, _, _} -> {allowed, Remaining};
        {report, too_costly, _, _, _} -> impossible;
        {report, _, _, Wait, _} -> {denied, (Wait + 999) div 1000}
    end.

%% Takes tokens that are due within `MaxWait` microseconds, and gives the full report. If `Takes`
%% is false, the report is computed but no cell changes.
-spec reserve(cells(), key(), integer(), integer(), count(), integer(), boolean()) -> report().
reserve(Cells, Key, Cost, Time, Bits, MaxWait, Takes) when is_integer(MaxWait) ->
    Table = read(Cells, Bits),
    Ticks = min(?LONGEST_RESERVATION, ticks(Table#table.scale, max(0, min(MaxWait, ?MAX_CELL)))),
    answer(Table, #request{set = set(Cells, Key), cost = Cost, max_wait = Ticks, takes = Takes andalso Cost =/= 0}, Time).

%% Finds the time for a request, and decides it. A caller that was descheduled after it read the
%% wall clock has an old time, and others may have taken tokens since. Such a caller therefore
%% reads the clock once more before it accepts a denial.
-spec answer(#table{}, #request{}, integer()) -> report().
answer(#table{cells = Cells, quota = {_, _, Burst}} = Table, #request{cost = Cost, takes = Takes} = Request, Clock) ->
    Advances = Takes andalso is_integer(Cost) andalso Cost > 0 andalso Cost =< Burst,
    Time = time(Cells, Clock, Advances),
    Report = decide_at(Table, Request, Time),
    case Clock < 0 andalso element(2, Report) =/= granted andalso usable(load_bits(Cells, ?LATEST)) > Time of
        true -> decide_at(Table, Request, time(Cells, Clock, Advances));
        false -> Report
    end.

%% Decides at a fixed time, and starts again whenever another caller gets in between.
-spec decide_at(#table{}, #request{}, count()) -> report().
decide_at(#table{cells = Cells, scale = Scale, quota = Quota} = Table, #request{set = Set, takes = Takes} = Request, Time) ->
    Horizon = horizon(Cells),
    {Now, _} = Window = window(Table, Horizon, Time),
    {_, Slot} = Found = atomic_array_slots:find(Cells, Set, Window),
    Debt = debt(Window, Slot),
    HasRoom = Debt =:= 0 orelse owns(Set, Slot),
    {Verdict, Owed, Wait} = verdict(Quota, Request, HasRoom, Debt),
    IsSettled = horizon(Cells) =:= Horizon andalso case Verdict of
        granted when Takes ->
            _ = Table#table.own_quota =/= 0 andalso record_usage(Cells, ?OWN_RATES),
            _ = Wait > 0 andalso record_usage(Cells, ?RESERVATIONS),
            _ = extend(Table, Horizon, Time, Owed),
            atomic_array_slots:write(Cells, Set, Found, Now + Owed);
        over_limit when Takes ->
            not cut_unconverted_debt(Table, Found, Debt - allowance(Quota) - slack(Table, Horizon, Time));
        _ ->
            true
    end,
    case IsSettled of
        true ->
            Remaining = if HasRoom -> atomic_array_rate:remaining(Quota, Owed); true -> 0 end,
            {report, Verdict, Remaining, microseconds_until(Scale, Time, Wait), microseconds_until(Scale, Time, Owed)};
        false ->
            %% The rate may have changed too.
            decide_at(read(Cells, Table#table.own_quota), Request, Time)
    end.

%% If a slot owes `Excess` ticks more than the rate allows because a change of rate has not
%% reached it, this cuts them off and returns `true`. The caller must then decide again.
-spec cut_unconverted_debt(#table{}, atomic_array_slots:found(), integer()) -> boolean().
cut_unconverted_debt(#table{cells = Cells, own_quota = 0}, {Index, Slot}, Excess) when Excess > 0 ->
    IsUnconverted = has_usage(Cells, ?RATE_CHANGES) andalso not has_usage(Cells, ?EXPLAIN_LONG_DEBTS),
    _ = IsUnconverted andalso forgive(Cells, Index, Slot, Excess),
    IsUnconverted;
cut_unconverted_debt(_, _, _) ->
    false.

%% The verdict, the key's debt after the call, and the caller's wait. The last two are in ticks.
-spec verdict(quota(), #request{}, boolean(), count()) -> {granted | over_limit | no_room | too_costly, count(), count()}.
verdict({_, _, Burst}, #request{cost = Cost}, _, Debt) when not is_integer(Cost); Cost < 0; Cost > Burst -> {too_costly, Debt, 0};
verdict(_, #request{cost = 0}, _, Debt) -> {granted, Debt, 0};
verdict(_, _, false, Debt) -> {no_room, Debt, Debt};
verdict({_, _, Burst} = Quota, #request{cost = Cost, max_wait = MaxWait}, true, Debt) ->
    %% The key has the tokens once its debt is down to what the rest of its burst is worth.
    case max(0, Debt - worth(Quota, Burst - Cost)) of
        Wait when Wait > MaxWait -> {over_limit, Debt, Wait - MaxWait};
        Wait -> {granted, Debt + price(Quota, Cost), Wait}
    end.

%% Giving back

-spec refund(cells(), key(), integer(), integer(), count()) -> nil.
refund(Cells, Key, Cost, Clock, Bits) when is_integer(Cost) ->
    {#table{quota = Quota} = Table, Time} = {read(Cells, Bits), time(Cells, Clock, false)},
    forgive_key(Cells, set(Cells, Key), fun(Slot) -> min(worth(Quota, Cost), debt(window(Table, horizon(Cells), Time), Slot)) end).

-spec reset(cells(), key()) -> nil.
reset(Cells, Key) -> forgive_key(Cells, set(Cells, Key), fun(Slot) -> whole_burst(read(Cells, 0), Slot) end).

%% Empties the slots and then resets the header's times. In this order, a caller that is killed
%% half way leaves no slot beyond the horizon.
-spec clear(cells()) -> nil.
clear(Cells) ->
    nil = fold_slots(Cells, nil, fun(Index, nil) -> overwrite(Cells, Index, 0) end),
    lists:foreach(fun(Index) -> overwrite(Cells, Index, 0) end, [?WALL, ?OFFSET, ?LATEST]),
    #table{quota = Quota, first_allowance = FirstAllowance} = read(Cells, 0),
    Allowance = min(?DEBT_CEILING, allowance(Quota)),
    nil = overwrite(Cells, ?MAX_DEBT, if Allowance > FirstAllowance -> Allowance; true -> 0 end),
    overwrite(Cells, ?USAGE, 0).

-spec overwrite(cells(), count(), count()) -> nil.
overwrite(Cells, Index, Value) ->
    _ = load_bits(Cells, Index) =:= Value orelse atomic_array_cells:store(Cells, Index, Value),
    nil.

%% Shortens the key's debt by the number of ticks that `Ticks` gives for its slot.
-spec forgive_key(cells(), atomic_array_slots:set(), fun((count()) -> integer())) -> nil.
forgive_key(Cells, Set, Ticks) ->
    {Index, Slot} = atomic_array_slots:find(Cells, Set, {0, 0}),
    case not owns(Set, Slot) orelse forgive(Cells, Index, Slot, Ticks(Slot)) of
        true -> nil;
        false -> forgive_key(Cells, Set, Ticks)
    end.

%% Moves a slot's time back by `Ticks`. Returns `false` if the cell no longer holds `Slot`.
-spec forgive(cells(), count(), count(), integer()) -> boolean().
forgive(Cells, Index, Slot, Ticks) -> Ticks =< 0 orelse swap_bits(Cells, Index, Slot, atomic_array_slots:earlier(Slot, Ticks)).

%% The ticks by which a reset moves a slot back. It is 0 for a slot that would wrap round.
-spec whole_burst(#table{}, count()) -> count().
whole_burst(#table{cells = Cells} = Table, Slot) ->
    {Latest, _} = Horizon = horizon(Cells),
    Wall = usable(load_bits(Cells, ?WALL)),
    Window = window(Table, Horizon, if Wall =:= 0 -> usable(Latest); true -> Wall end),
    Ticks = max(max_debt(Table, Horizon), if Wall =:= 0 -> 0; true -> debt(Window, Slot) end),
    case atomic_array_slots:age(Window, Slot) + Ticks =< ?MAX_LEAD + ?DEBT_CEILING of true -> Ticks; false -> 0 end.

-spec active_keys(cells(), integer()) -> count().
active_keys(Cells, Clock) ->
    Time = time(Cells, Clock, false),
    Window = window(read(Cells, 0), horizon(Cells), Time),
    fold_slots(Cells, 0, fun(Index, Active) ->
        Slot = load_bits(Cells, Index),
        case has_key(Slot) andalso debt(Window, Slot) > 0 of true -> Active + 1; false -> Active end
    end).
