%% The registry's hash table on the portable engine. It follows the core's `metrics::log`,
%% which explains the algorithm with an example, and docs/layouts.md specifies the steps.
%%
%% The table is a log of records that only grows, and slots that hold the records' offsets. A
%% process claims a record by writing its head at the log's end. Any process that finds a head
%% there puts the record in a slot and moves the end past it. Any process whose key could still
%% match a record writes the rest of that key. Racing processes therefore build one record
%% together, and a process that dies blocks nobody.
-module(atomic_array_table).

-export([size_for/1, share_in_use/1, record/5, read/2]).

-include("atomic_array_cells.hrl").
-include("atomic_array_metrics.hrl").

%% The cells of log, and the slots, that a registry has for each series of its capacity.
-define(LOG_CELLS_PER_SERIES, 40).
-define(SLOTS_PER_SERIES, 8).
%% A registry has the room of this many more series, for names and declarations.
-define(SPARE_SERIES, 64).
%% Labelled series stay out of the last cells of the log, so that a family can be declared
%% after a flood of labels. That reserve has 4 cells for each series, up to 1,280.
-define(RESERVE_PER_SERIES, 4).
-define(MAX_RESERVE, 1280).
%% Every record's length is a multiple of this many cells.
-define(RECORD_ALIGNMENT, 8).
%% The most slots that one search tries.
-define(MAX_PROBES, 256).
%% The tag of a declaration. Any greater tag is that of a series.
-define(DECLARATION_TAG, 2).

-type cells() :: atomic_array_cells:cells().
-type count() :: non_neg_integer().
%% The slots start at the index `first_slot`, just after the log.
-record(table, {cells :: cells(), first_slot :: count(), slot_count :: count()}).

-spec size_for(pos_integer()) -> pos_integer().
size_for(Series) -> ?HEADER_CELLS + (Series + ?SPARE_SERIES) * (?LOG_CELLS_PER_SERIES + ?SLOTS_PER_SERIES).

%% Divides an array into the log and the slots. The boundary follows from the array's size alone,
%% so no write to a cell can move it.
-spec table(cells()) -> #table{}.
table(#atomic_array{size = Size} = Cells) ->
    Series = max(0, Size - ?HEADER_CELLS) div (?LOG_CELLS_PER_SERIES + ?SLOTS_PER_SERIES),
    FirstSlot = ?HEADER_CELLS + Series * ?LOG_CELLS_PER_SERIES,
    #table{cells = Cells, first_slot = FirstSlot, slot_count = max(0, Size - FirstSlot)}.

%% The two limits on labelled series: how many cells they may take in all, and how far into the
%% log they may reach.
-spec series_limits(#table{}) -> {Budget :: count(), MaxEnd :: count()}.
series_limits(#table{first_slot = FirstSlot}) ->
    LogCells = FirstSlot - ?HEADER_CELLS,
    Capacity = max(0, LogCells div ?LOG_CELLS_PER_SERIES - ?SPARE_SERIES),
    {Capacity * ?LOG_CELLS_PER_SERIES, LogCells - min(?MAX_RESERVE, Capacity * ?RESERVE_PER_SERIES)}.

-spec share_in_use(cells()) -> float().
share_in_use(Cells) ->
    {Budget, MaxEnd} = series_limits(table(Cells)),
    min(1.0, max(read(Cells, ?SERIES_CELLS_CELL) / max(1, Budget), read(Cells, ?LOG_END_CELL) / max(1, MaxEnd))).

%% Finds the record that has this tag and these texts, or creates it if `Creates` is true.
%% The result is the record's offset, or the code of a refusal.
-spec record(cells(), pos_integer(), [binary()], pos_integer(), boolean()) -> integer().
record(Cells, Tag, Texts, ValueCells, Creates) ->
    Table = table(Cells),
    Key = [Tag | pack(Texts)],
    {HighHalf, _} = atomic_array_hash:mix_all(read(Cells, ?SEED_CELL), Key),
    Head =
        ((HighHalf bsr (32 - ?HASH_BITS)) bsl ?HASH_SHIFT) bor (length(Key) bsl ?VALUE_CELLS_BITS) bor
            min(ValueCells, ?MASK(?VALUE_CELLS_BITS)),
    case search(Table, Head, Key, false, 0) of
        Offset when Offset > 0 ->
            Offset;
        _ ->
            case lists:all(fun atomic_array_text:is_utf8/1, Texts) of
                false -> ?NOT_UTF8;
                true when Creates -> create(Table, Head, Key);
                true -> ?ABSENT
            end
    end.

%% Cuts texts into the cells of a key.
-spec pack([binary()]) -> [pos_integer()].
pack([]) -> [];
pack([Text | Texts]) -> pack(Text, Texts).

-spec pack(binary(), [binary()]) -> [pos_integer()].
pack(<<Chunk:?CHUNK_BITS/little, Rest/binary>>, Texts) ->
    [Chunk bor ?FULL_CHUNK | pack(Rest, Texts)];
pack(<<Rest/binary>>, Texts) ->
    Bits = bit_size(Rest),
    <<Chunk:Bits/little>> = Rest,
    [Chunk bor (1 bsl Bits) | pack(Texts)].

-spec create(#table{}, count(), [count(), ...]) -> integer().
create(#table{cells = Cells} = Table, Head, [Tag | PackedTexts] = Key) ->
    %% The end is read before the search. Every record before that end is in a slot, so the search misses none.
    End = read(Cells, ?LOG_END_CELL),
    case search(Table, Head, Key, true, 0) of
        ?ABSENT ->
            IsLabelledSeries = Tag > ?DECLARATION_TAG andalso PackedTexts =/= [],
            case append(Table, Head, End, IsLabelledSeries) of
                true -> create(Table, Head, Key);
                false -> ?FULL
            end;
        Found ->
            Found
    end.

%% Probes the slots for a key. Gives the record's offset, `ABSENT` on reaching an empty slot, or
%% `FULL` if the search ends without reaching one.
-spec search(#table{}, count(), [count()], boolean(), count()) -> integer().
search(#table{slot_count = SlotCount}, _, _, _, Probe) when Probe >= ?MAX_PROBES; Probe >= SlotCount ->
    ?FULL;
search(#table{cells = Cells, first_slot = FirstSlot} = Table, Head, Key, Creates, Probe) ->
    case read(Cells, slot(Table, Head, Probe)) of
        0 ->
            ?ABSENT;
        Offset ->
            IsSame =
                Offset + record_cells(Head) =< FirstSlot andalso read(Cells, Offset) band (?REMOVED - 1) =:= Head andalso
                    has_key(Cells, Offset + ?FIRST_VALUE + ?VALUE_CELLS(Head), Key, Creates),
            if IsSame -> Offset; true -> search(Table, Head, Key, Creates, Probe + 1) end
    end.

%% Whether the cells from `Index` on hold the key. If `Creates` is true, each cell that is still
%% zero is first given the key's value.
-spec has_key(cells(), count(), [count()], boolean()) -> boolean().
has_key(_, _, [], _) ->
    true;
has_key(Cells, Index, [Wanted | Rest], Creates) ->
    _ = Creates andalso atomic_array_cells:swap_bits(Cells, Index, 0, Wanted),
    ?ATOMICS(get, Cells, Index, []) =:= Wanted andalso has_key(Cells, Index + 1, Rest, Creates).

%% Writes the head at the log's end, if the record fits and no other process has written one.
%% Whichever record is then there is put in a slot, and the end is moved past it. The result is
%% false if the table is full.
-spec append(#table{}, count(), count(), boolean()) -> boolean().
append(#table{cells = Cells, first_slot = FirstSlot} = Table, Head, End, IsLabelledSeries) ->
    {Offset, Length} = {?HEADER_CELLS + End, record_cells(Head)},
    IsClaimed = fits(Table, End, Length, IsLabelledSeries) andalso atomic_array_cells:swap_bits(Cells, Offset, 0, Head),
    _ = IsClaimed andalso IsLabelledSeries andalso atomic_array_cells:increase(Cells, ?SERIES_CELLS_CELL, Length),
    case read(Cells, Offset) of
        Found when Found =/= 0, Offset < FirstSlot ->
            HasSlot = put_in_slot(Table, Found, Offset, 0),
            _ = atomic_array_cells:swap_bits(Cells, ?LOG_END_CELL, End, End + record_cells(Found)),
            HasSlot;
        _ ->
            false
    end.

-spec fits(#table{}, count(), pos_integer(), boolean()) -> boolean().
fits(#table{first_slot = FirstSlot}, End, Length, false) ->
    ?HEADER_CELLS + End + Length =< FirstSlot;
fits(#table{cells = Cells} = Table, End, Length, true) ->
    {Budget, MaxEnd} = series_limits(Table),
    read(Cells, ?SERIES_CELLS_CELL) + Length =< Budget andalso End + Length =< MaxEnd.

%% Writes a record's offset to the first of its slots that is empty, unless an earlier one has it.
-spec put_in_slot(#table{}, count(), count(), count()) -> boolean().
put_in_slot(_, _, _, ?MAX_PROBES) ->
    false;
put_in_slot(#table{cells = Cells} = Table, Head, Offset, Probe) ->
    lists:member(atomic_array_cells:swap(Cells, slot(Table, Head, Probe), 0, Offset), [ok, Offset]) orelse
        put_in_slot(Table, Head, Offset, Probe + 1).

%% The index of the slot that a search tries after `Probe` others.
-spec slot(#table{}, count(), count()) -> count().
slot(#table{first_slot = FirstSlot, slot_count = SlotCount}, Head, Probe) ->
    FirstSlot + (((?HASH(Head) * SlotCount) bsr ?HASH_BITS) + Probe) rem SlotCount.

%% The length of the record that has this head, padding included.
-spec record_cells(count()) -> pos_integer().
record_cells(Head) ->
    Cells = ?FIRST_VALUE + ?VALUE_CELLS(Head) + ?KEY_CELLS(Head),
    (Cells + ?RECORD_ALIGNMENT - 1) div ?RECORD_ALIGNMENT * ?RECORD_ALIGNMENT.

%% Reads a cell as unsigned. An index past the array's end gives zero.
-spec read(cells(), count()) -> count().
read(#atomic_array{size = Size} = Cells, Index) when Index < Size -> atomic_array_cells:load_bits(Cells, Index);
read(#atomic_array{}, _) -> 0.
