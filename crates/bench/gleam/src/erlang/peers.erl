%% What Erlang programs use for the structures' jobs, each written to be fast.
-module(peers).

-export([bucket_table/0, take/5, histogram/0, record/2]).
-export([filter/1, insert/2, contains/2, blocked_filter/1, insert_blocked/2, contains_blocked/2]).

-type filter() :: {atomics:atomics_ref(), pos_integer()}.

%% A token bucket in ETS, with the fewest calls: one read and one write. So, unlike
%% ours, it can grant too much when callers race.

%% `read_concurrency` would only slow it, since reads and writes alternate.
-spec bucket_table() -> ets:table().
bucket_table() -> ets:new(buckets, [public, {write_concurrency, true}]).

%% Levels are in thousandths of a token, so that they stay integers.
-spec take(ets:table(), binary(), pos_integer(), pos_integer(), pos_integer()) -> {allowed | denied, integer()}.
take(Table, Key, Cost, PerSecond, Burst) ->
    Now = os:system_time(millisecond),
    Held =
        case ets:lookup(Table, Key) of
            [{_, Level, Then}] -> min(Burst * 1000, Level + (Now - Then) * PerSecond);
            [] -> Burst * 1000
        end,
    case Held - Cost * 1000 of
        Left when Left >= 0 ->
            true = ets:insert(Table, {Key, Left, Now}),
            {allowed, Left div 1000};
        Short ->
            {denied, (PerSecond - 1 - Short) div PerSecond}
    end.

%% Logarithmic buckets, each 1% wider than the last.

-spec histogram() -> atomics:atomics_ref().
histogram() -> atomics:new(4400, []).

-spec record(atomics:atomics_ref(), non_neg_integer()) -> ok.
record(Buckets, 0) -> atomics:add(Buckets, 1, 1);
record(Buckets, Value) -> atomics:add(Buckets, 2 + trunc(math:log(Value) * (1 / math:log(1.01))), 1).

%% Bloom filters with 1% of false positives. Cells hold fewer than 60 bits, so
%% that every value is a small integer. Neither writes bits that are set already.

%% The classic one: 9.6 bits a key, and 7 probes from two hashes.
-spec filter(pos_integer()) -> filter().
filter(Capacity) ->
    Cells = ceil(Capacity * 9.6 / 32),
    {atomics:new(Cells, []), 32 * Cells}.

-spec insert(filter(), binary()) -> ok.
insert({Cells, Bits}, Key) -> probe_all(Cells, Bits, erlang:phash2(Key, Bits), step(Key, Bits), 7).

-spec step(binary(), pos_integer()) -> pos_integer().
step(Key, Bits) -> 1 + erlang:phash2([Key], Bits - 1).

-spec probe_all(atomics:atomics_ref(), pos_integer(), integer(), pos_integer(), integer()) -> ok.
probe_all(_, _, _, _, 0) -> ok;
probe_all(Cells, Bits, Bit, Step, Left) when Bit >= Bits -> probe_all(Cells, Bits, Bit - Bits, Step, Left);
probe_all(Cells, Bits, Bit, Step, Left) ->
    set_bits(Cells, Bit bsr 5 + 1, 1 bsl (Bit band 31)),
    probe_all(Cells, Bits, Bit + Step, Step, Left - 1).

%% A query stops at the first clear bit. It computes the second hash only if the first bit is set.
-spec contains(filter(), binary()) -> boolean().
contains({Cells, Bits}, Key) ->
    Bit = erlang:phash2(Key, Bits),
    has_bit(Cells, Bit) andalso begin
        Step = step(Key, Bits),
        has_all(Cells, Bits, Bit + Step, Step, 6)
    end.

-spec has_all(atomics:atomics_ref(), pos_integer(), integer(), pos_integer(), integer()) -> boolean().
has_all(_, _, _, _, 0) -> true;
has_all(Cells, Bits, Bit, Step, Left) when Bit >= Bits -> has_all(Cells, Bits, Bit - Bits, Step, Left);
has_all(Cells, Bits, Bit, Step, Left) -> has_bit(Cells, Bit) andalso has_all(Cells, Bits, Bit + Step, Step, Left - 1).

-spec has_bit(atomics:atomics_ref(), integer()) -> boolean().
has_bit(Cells, Bit) -> atomics:get(Cells, Bit bsr 5 + 1) band (1 bsl (Bit band 31)) =/= 0.

%% The fewest calls that a filter can make: one hash, and five bits in one cell. It
%% pays with 16 bits a key, and its 32-bit hash does not suit many millions of keys.
-spec blocked_filter(pos_integer()) -> filter().
blocked_filter(Capacity) -> {atomics:new(Capacity div 4, []), Capacity div 4}.

-spec insert_blocked(filter(), binary()) -> ok.
insert_blocked({Cells, Size}, Key) ->
    Hash = erlang:phash2(Key, 1 bsl 32),
    set_bits(Cells, (Hash * Size) bsr 32 + 1, mask(Hash)).

-spec contains_blocked(filter(), binary()) -> boolean().
contains_blocked({Cells, Size}, Key) ->
    Hash = erlang:phash2(Key, 1 bsl 32),
    Mask = mask(Hash),
    atomics:get(Cells, (Hash * Size) bsr 32 + 1) band Mask =:= Mask.

-spec mask(non_neg_integer()) -> pos_integer().
mask(Hash) ->
    Mixed = (Hash band 16#ffffffff) * 16#3c6ef37,
    (1 bsl (((Mixed bsr 4) band 127) * 59 bsr 7)) bor (1 bsl (((Mixed bsr 11) band 127) * 59 bsr 7)) bor
        (1 bsl (((Mixed bsr 18) band 127) * 59 bsr 7)) bor (1 bsl (((Mixed bsr 25) band 127) * 59 bsr 7)) bor
        (1 bsl (((Mixed bsr 32) band 127) * 59 bsr 7)).

-spec set_bits(atomics:atomics_ref(), pos_integer(), integer()) -> ok.
set_bits(Cells, Slot, Mask) ->
    Old = atomics:get(Cells, Slot),
    case Old band Mask =:= Mask orelse atomics:compare_exchange(Cells, Slot, Old, Old bor Mask) of
        Actual when is_integer(Actual) -> set_bits(Cells, Slot, Mask);
        _ -> ok
    end.
