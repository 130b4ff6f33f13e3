%% The portable engine's port of a change of rate, in which each key keeps the tokens that it
%% has spent. The core's change.rs explains the steps.
-module(atomic_array_limiter_change).

-export([set_quota/3]).

-import(atomic_array_cells, [load_bits/2, swap_bits/4]).
-import(atomic_array_limiter_table, [first_quota/1, has_usage/2, quota/2]).
-import(atomic_array_limiter_time, [extend/4, horizon/1, lag/3, slack/3, window/3]).
-import(atomic_array_rate, [allowance/1]).
-include("atomic_array_limiter.hrl").

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
-type quota() :: atomic_array_rate:quota().

%% Puts the quota that `Bits` packs in force, and converts the keys as of the time `Clock`.
-spec set_quota(cells(), pos_integer(), integer()) -> nil.
set_quota(Cells, Bits, Clock) when is_integer(Clock) ->
    #table{quota = New} = Table = atomic_array_limiter_table:read(Cells, Bits),
    Held = load_bits(Cells, ?QUOTA),
    case quota(first_quota(Cells), Held) of
        New ->
            nil;
        Old ->
            _ = atomic_array_identity:upgrade(Cells, limiter, case atomic_array_rate:is_fractional(New) of true -> 3; false -> 2 end),
            true = atomic_array_limiter_table:record_usage(Cells, ?RATE_CHANGES),
            case swap_bits(Cells, ?QUOTA, Held, Bits) of
                true -> convert_all(Table, Old, atomic_array_limiter_time:time(Cells, Clock, false));
                false -> set_quota(Cells, Bits, Clock)
            end
    end.

%% Converts the debt in every slot from the quota `Old` to the quota in `Table`. If `Time` is
%% beyond the horizon, no key has a debt, and so there is nothing to convert.
-spec convert_all(#table{}, quota(), count()) -> nil.
convert_all(#table{cells = Cells, quota = New} = Table, Old, Time) ->
    Horizon = horizon(Cells),
    case atomic_array_limiter_time:has_passed(Table, Horizon, Time) of
        true ->
            nil;
        false ->
            _ = extend(Table, Horizon, Time, allowance(New)),
            atomic_array_limiter_table:fold_slots(Cells, nil, fun(Index, nil) -> convert_cell(Table, Old, Time, Index) end)
    end.

-spec convert_cell(#table{}, quota(), count(), count()) -> nil.
convert_cell(#table{cells = Cells} = Table, Old, Time, Index) ->
    Slot = load_bits(Cells, Index),
    case not atomic_array_slots:has_key(Slot) orelse convert_slot(Table, Old, Time, {Index, Slot}) of
        true -> nil;
        false -> convert_cell(Table, Old, Time, Index)
    end.

%% Converts the debt in one slot. Returns `false` if another caller has changed the slot since it
%% was read, in which case it must be read again.
-spec convert_slot(#table{}, quota(), count(), atomic_array_slots:found()) -> boolean().
convert_slot(#table{cells = Cells, quota = New} = Table, Old, Time, {Index, Slot}) ->
    Horizon = horizon(Cells),
    Debt = atomic_array_slots:debt(window(Table, Horizon, Time), Slot),
    Converted = convert(Table, Old, Debt, slack(Table, Horizon, Time)),
    Write = fun() -> swap_bits(Cells, Index, Slot, atomic_array_slots:earlier(Slot, Debt - Converted)) end,
    if
        Converted =:= Debt ->
            true;
        Converted < Debt ->
            Write();
        true ->
            %% The slot may belong to a key with a rate of its own, which must lose no token.
            %% Or a later change may have converted it already.
            has_usage(Cells, ?OWN_RATES) orelse quota(first_quota(Cells), load_bits(Cells, ?QUOTA)) =/= New orelse begin
                _ = extend(Table, Horizon, Time, Converted - lag(Table, Horizon, Time)),
                Write()
            end
    end.

%% The debt at the table's new quota that stands for `Debt` at the old one.
-spec convert(#table{}, quota(), count(), count()) -> count().
convert(#table{cells = Cells, quota = New}, Old, Debt, Slack) ->
    BeyondBurst = max(0, Debt - allowance(Old)),
    case BeyondBurst > Slack andalso not has_usage(Cells, ?EXPLAIN_LONG_DEBTS) of
        %% The old rate allowed no such debt, so the key has taken at the new rate already.
        true -> min(Debt, allowance(New) + Slack);
        %% What lies beyond the burst is reservations, which keep their due times.
        false -> atomic_array_rate:price_of_same_tokens(New, Old, Debt - BeyondBurst) + BeyondBurst
    end.
