%% Reads a limiter's header for the portable engine: its scale, its quota and its usage flags.
-module(atomic_array_limiter_table).

-export([read/2, first_rate/1, first_quota/1, quota/2, has_usage/2, record_usage/2, fold_slots/3]).

-import(atomic_array_cells, [load_bits/2, swap_bits/4]).
-include("atomic_array_limiter.hrl").

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
-type quota() :: atomic_array_rate:quota().

%% Reads what one call needs from the header. `Bits` is a handle's own packed quota, or 0 for a
%% handle that follows the table's rate.
-spec read(cells(), count()) -> #table{}.
read(Cells, Bits) ->
    First = first_quota(Cells),
    #table{
        cells = Cells,
        %% Both numbers are used as divisors, so a cell that was overwritten with zero counts as 1.
        scale = {max(1, load_bits(Cells, ?TICKS)), max(1, load_bits(Cells, ?MICROSECONDS))},
        quota = quota(First, if Bits =:= 0 -> load_bits(Cells, ?QUOTA); true -> Bits end),
        own_quota = Bits,
        first_allowance = atomic_array_rate:allowance(First)
    }.

%% The rate that the table was made with.
-spec first_rate(cells()) -> atomic_array_rate:rate().
first_rate(Cells) -> {load_bits(Cells, ?LIMIT), load_bits(Cells, ?PERIOD), load_bits(Cells, ?BURST)}.

-spec first_quota(cells()) -> quota().
first_quota(Cells) -> {max(1, load_bits(Cells, ?PER_TOKEN)), 1, load_bits(Cells, ?BURST)}.

%% Unpacks a quota. Zero stands for `First`, the quota that the table was made with.
-spec quota(quota(), count()) -> quota().
quota(First, 0) -> First;
quota(_, Bits) -> atomic_array_rate:unpack(Bits).

%% Whether any of `Flags` is set.
-spec has_usage(cells(), count()) -> boolean().
has_usage(Cells, Flags) -> load_bits(Cells, ?USAGE) band Flags =/= 0.

-spec record_usage(cells(), count()) -> true.
record_usage(Cells, Flag) ->
    Held = load_bits(Cells, ?USAGE),
    Held band Flag =/= 0 orelse swap_bits(Cells, ?USAGE, Held, Held bor Flag) orelse record_usage(Cells, Flag).

%% Folds over the index of every slot.
-spec fold_slots(cells(), Acc, fun((count(), Acc) -> Acc)) -> Acc.
fold_slots(Cells, Start, Step) ->
    atomic_array_cells:fold(Cells, Start, fun(Index, Acc) when Index < ?HEADER -> Acc; (Index, Acc) -> Step(Index, Acc) end).
