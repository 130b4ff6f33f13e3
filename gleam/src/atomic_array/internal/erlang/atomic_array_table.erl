%% The portable engine's port of the registry's table. docs/layouts.md has the steps.
-module(atomic_array_table).

-export([size_for/1, record/5, read/2]).

-include("atomic_array_cells.hrl").

-define(SEED, 3).
-define(END, 8).
-define(HEADER, 16).
-define(LOG, 40).
-define(SLOTS, 8).
-define(SPARE, 64).
-define(PROBES, 256).

-define(ABSENT, 0).
-define(FULL, -1).
-define(NOT_TEXT, -4).

-type cells() :: atomic_array_cells:cells().
-type count() :: non_neg_integer().
%% The log ends where the slots start.
-record(table, {cells :: cells(), log :: count(), slots :: count()}).

-spec size_for(pos_integer()) -> pos_integer().
size_for(Series) -> ?HEADER + (Series + ?SPARE) * (?LOG + ?SLOTS).

%% A record's offset, or the code of a refusal.
-spec record(cells(), pos_integer(), [binary()], pos_integer(), boolean()) -> integer().
record(#atomic_array{size = Size} = Cells, Tag, Texts, Values, Creates) ->
    Log = ?HEADER + max(0, Size - ?HEADER) div (?LOG + ?SLOTS) * ?LOG,
    Table = #table{cells = Cells, log = Log, slots = max(0, Size - Log)},
    Key = [Tag | pack(Texts)],
    {High, _} = atomic_array_hash:mix_all(read(Cells, ?SEED), Key),
    Head = ((High bsr 4) bsl 22) bor (length(Key) bsl 10) bor min(Values, 1023),
    case search(Table, Head, Key, false, 0) of
        Offset when Offset > 0 ->
            Offset;
        _ ->
            case lists:all(fun atomic_array_text:is_text/1, Texts) of
                false -> ?NOT_TEXT;
                true when Creates -> create(Table, Head, Key);
                true -> ?ABSENT
            end
    end.

-spec pack([binary()]) -> [pos_integer()].
pack([]) -> [];
pack([Text | Texts]) -> pack(Text, Texts).

-spec pack(binary(), [binary()]) -> [pos_integer()].
pack(<<Piece:48/little, Rest/binary>>, Texts) ->
    [Piece bor (1 bsl 48) | pack(Rest, Texts)];
pack(<<Rest/binary>>, Texts) ->
    Bits = bit_size(Rest),
    <<Piece:Bits/little>> = Rest,
    [Piece bor (1 bsl Bits) | pack(Texts)].

-spec create(#table{}, count(), [count()]) -> integer().
create(#table{cells = Cells} = Table, Head, Key) ->
    %% Every record before this end has its slot, so the search misses none.
    End = read(Cells, ?END),
    case search(Table, Head, Key, true, 0) of
        ?ABSENT ->
            case append(Table, Head, End) of
                true -> create(Table, Head, Key);
                false -> ?FULL
            end;
        Found ->
            Found
    end.

-spec search(#table{}, count(), [count()], boolean(), count()) -> integer().
search(#table{slots = Slots}, _, _, _, Probe) when Probe >= ?PROBES; Probe >= Slots ->
    ?FULL;
search(#table{cells = Cells, log = Log} = Table, Head, Key, Creates, Probe) ->
    case read(Cells, slot(Table, Head, Probe)) of
        0 ->
            ?ABSENT;
        Offset ->
            IsSame = Offset + span(Head) =< Log andalso read(Cells, Offset) =:= Head andalso
                holds(Cells, Offset + 1 + (Head band 1023), Key, Creates),
            if IsSame -> Offset; true -> search(Table, Head, Key, Creates, Probe + 1) end
    end.

%% Whether the cells from `Index` on have the key, which a creator writes where they have none.
-spec holds(cells(), count(), [count()], boolean()) -> boolean().
holds(_, _, [], _) ->
    true;
holds(Cells, Index, [Wanted | Rest], Creates) ->
    _ = Creates andalso atomic_array_cells:swap_bits(Cells, Index, 0, Wanted),
    ?ATOMICS(get, Cells, Index, []) =:= Wanted andalso holds(Cells, Index + 1, Rest, Creates).

%% Claims the cells at the log's end, unless a rival has, and moves the end past whichever record is there.
-spec append(#table{}, count(), count()) -> boolean().
append(#table{cells = Cells, log = Log} = Table, Head, End) ->
    Offset = ?HEADER + End,
    _ = Offset + span(Head) =< Log andalso atomic_array_cells:swap_bits(Cells, Offset, 0, Head),
    case read(Cells, Offset) of
        Found when Found =/= 0, Offset < Log ->
            IsEntered = enter(Table, Found, Offset, 0),
            _ = atomic_array_cells:swap_bits(Cells, ?END, End, End + span(Found)),
            IsEntered;
        _ ->
            false
    end.

-spec enter(#table{}, count(), count(), count()) -> boolean().
enter(_, _, _, ?PROBES) ->
    false;
enter(#table{cells = Cells} = Table, Head, Offset, Probe) ->
    lists:member(atomic_array_cells:swap(Cells, slot(Table, Head, Probe), 0, Offset), [ok, Offset]) orelse
        enter(Table, Head, Offset, Probe + 1).

-spec slot(#table{}, count(), count()) -> count().
slot(#table{log = Log, slots = Slots}, Head, Probe) ->
    Hash = (Head bsr 22) band 16#fffffff,
    Log + (((Hash * Slots) bsr 28) + Probe) rem Slots.

%% The cells of the record that has this head.
-spec span(count()) -> pos_integer().
span(Head) -> ((Head band 1023) + ((Head bsr 10) band 4095) + 8) div 8 * 8.

%% Zero past the end.
-spec read(cells(), count()) -> count().
read(#atomic_array{size = Size} = Cells, Index) when Index < Size -> atomic_array_cells:load_bits(Cells, Index);
read(#atomic_array{}, _) -> 0.
