%% The portable engine's port of a limiter's sets of slots. The core's set.rs explains how
%% a new key claims a slot.
-module(atomic_array_slots).

-export([set/2, find/3, write/4, owns/2, has_key/1, earlier/2, age/2, debt/2]).
-export_type([set/0, window/0, found/0]).

-import(atomic_array_cells, [load_bits/2, swap_bits/4]).
-include("atomic_array_cells.hrl").
-include("atomic_array_limiter.hrl").

-define(TAG_MASK, 16#ffff).
%% An empty slot is older than any other. This age still fits a small integer.
-define(EMPTY_AGE, (1 bsl 58)).

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
%% The index of the first slot in a key's set, and the key's tag.
-type set() :: {Start :: count(), Tag :: pos_integer()}.
%% The caller's time in ticks, and the ticks from then to the horizon.
-type window() :: {Now :: count(), Lead :: count()}.
-type found() :: {Index :: count(), Slot :: count()}.

-spec set(cells(), atomic_array_hash:hash()) -> set().
set(#atomic_array{size = Size}, {High, Low}) ->
    {?SLOTS * (1 + ((High * (Size div ?SLOTS - 1)) bsr 32)), max(1, Low band ?TAG_MASK)}.

-spec owns(set(), count()) -> boolean().
owns({_, Tag}, Slot) -> Slot bsr ?TIME_BITS =:= Tag.

-spec has_key(count()) -> boolean().
has_key(Slot) -> Slot > ?TIME_MASK.

%% The same key's slot with an earlier time.
-spec earlier(count(), count()) -> count().
earlier(Slot, Ticks) -> ((Slot bsr ?TIME_BITS) bsl ?TIME_BITS) + ((Slot - Ticks) band ?TIME_MASK).

%% The ticks from the slot's time to the horizon.
-spec age(window(), count()) -> count().
age(_, 0) -> ?EMPTY_AGE;
age({Now, Lead}, Slot) -> (Now + Lead - (Slot band ?TIME_MASK)) band ?TIME_MASK.

%% The ticks until the slot expires, or 0 if it has.
-spec debt(window(), count()) -> count().
debt({_, Lead} = Window, Slot) -> max(0, Lead - age(Window, Slot)).

%% Finds the key's own slot in its set. If the key has none, gives the set's oldest slot.
-spec find(cells(), set(), window()) -> found().
find(Cells, Set, Window) -> find(Cells, Set, Window, 0, -1, {0, 0}).

-spec find(cells(), set(), window(), count(), integer(), found()) -> found().
find(_, _, _, ?SLOTS, _, Oldest) ->
    Oldest;
find(Cells, {Start, Tag} = Set, Window, Step, Greatest, Oldest) ->
    Index = Start + (Tag + Step) rem ?SLOTS,
    Slot = load_bits(Cells, Index),
    case owns(Set, Slot) orelse age(Window, Slot) of
        true -> {Index, Slot};
        Age when Age > Greatest -> find(Cells, Set, Window, Step + 1, Age, {Index, Slot});
        _ -> find(Cells, Set, Window, Step + 1, Greatest, Oldest)
    end.

%% Writes the key's tag and this tick to the slot that was found. Returns `false` if another
%% caller has changed the set meanwhile.
-spec write(cells(), set(), found(), count()) -> boolean().
write(Cells, {_, Tag} = Set, {Index, Slot}, Tick) ->
    Taken = (Tag bsl ?TIME_BITS) + (Tick band ?TIME_MASK),
    case Slot =:= 0 orelse owns(Set, Slot) of
        true ->
            swap_bits(Cells, Index, Slot, Taken);
        false ->
            Claimed = untagged(Slot),
            swap_bits(Cells, Index, Slot, Claimed) andalso cancel_claims(Cells, Set, Index, 1) andalso
                swap_bits(Cells, Index, Claimed, Taken)
    end.

%% Cancels every claim in the set but the one at `Own`. Returns `false` if a rival got in between.
-spec cancel_claims(cells(), set(), count(), pos_integer()) -> boolean().
cancel_claims(_, _, _, ?SLOTS) ->
    true;
cancel_claims(Cells, {Start, _} = Set, Own, Step) ->
    Index = Start + (Own + Step) rem ?SLOTS,
    Slot = load_bits(Cells, Index),
    IsClear = Slot =:= 0 orelse has_key(Slot) orelse swap_bits(Cells, Index, Slot, untagged(Slot + 1)),
    IsClear andalso not owns(Set, Slot) andalso cancel_claims(Cells, Set, Own, Step + 1).

-spec untagged(count()) -> pos_integer().
untagged(Slot) -> max(1, Slot band ?TIME_MASK).
