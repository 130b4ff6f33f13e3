%% The structures' functions in `atomic_array_ffi`. They are included there because a NIF
%% library can serve only one module. Each body calls the portable engine, whose modules load
%% on first use. Loading the library replaces the bodies of the functions listed in `-nifs`.

-define(STRUCTURES, [
    structure_size/1, structure_lay_over/3, structure_open/2, structure_open_file/3,
    limiter_parameters/2, limiter_set_rate/5, limiter_with_rate/4, limiter_clear/1, limiter_active_keys/2,
    histogram_digits/1, histogram_record_all/2, histogram_clear/1, histogram_count/1, histogram_minimum/1, histogram_maximum/1,
    histogram_mean/1, histogram_percentiles/2, histogram_buckets/1, histogram_merge/2, histogram_drain_into/2,
    bloom_insert_all/2, bloom_contains_each/2, bloom_merge/2, bloom_clear/1, bloom_estimate_count/1, bloom_write/2,
    metrics_update_bound/5, metrics_remove_series/2, metrics_upgrade/1, metrics_count_dropped/1, metrics_share_in_use/1, metrics_export/2
]).
-export(?STRUCTURES).
-nifs(?STRUCTURES).

%% Each of these prepares an argument in Erlang, and then calls its namesake that ends in `_nif`.
-export([
    limiter_decide/6, limiter_reserve/7, limiter_refund/5, limiter_reset/2,
    histogram_record/2, histogram_record_times/3, bloom_key/1, bloom_insert/2, bloom_insert_new/2, bloom_contains/2,
    metrics_record/5, metrics_series/4, metrics_update/5
]).
-nifs([
    hash/2, limiter_decide_nif/6, limiter_reserve_nif/7, limiter_refund_nif/5, limiter_reset_nif/2,
    histogram_record_nif/4, bloom_insert_nif/2, bloom_insert_new_nif/2, bloom_contains_nif/2,
    metrics_record_nif/5, metrics_series_nif/4, metrics_update_nif/5
]).

-include("atomic_array_chunks.hrl").

%% Passes a short key on as it is, and hashes a long one in steps that yield. This is a macro
%% because the compiler may not inline functions in a module that has NIFs.
-define(KEY(Owner, Key), if ?IS_ONE_CHUNK(Key) -> Key; true -> hash(Owner, atomic_array_chunks:split(Key)) end).

%% A short key's bytes, or the engine's hash of a long key.
-type key() :: binary() | atomic_array_hash:hash() | non_neg_integer().
-type laid_out() :: {ok, array()} | {error, atomic_array_layout:error()}.
-type merged() :: {ok, nil} | {error, atomic_array_layout:error()}.
-type decision() :: atomic_array_limiter:decision().
-type report() :: atomic_array_limiter:report().
%% The packed rate of a handle from `with_rate`, or 0 for a handle that uses the limiter's rate.
-type rate_bits() :: non_neg_integer().
%% Microseconds since 1970, or -1 for the wall clock.
-type time() :: integer().

-spec structure_size(atomic_array_layout:plan()) -> {ok, pos_integer()} | {error, atomic_array_layout:error()}.
structure_size(Plan) -> atomic_array_layout:size_for(Plan).

%% `IsNew` says that the array was just made, and so need not be scanned for other data.
-spec structure_lay_over(array(), atomic_array_layout:plan(), boolean()) -> laid_out().
structure_lay_over(Array, Plan, IsNew) -> atomic_array_layout:lay_over(Array, Plan, IsNew).

-spec structure_open(array(), atomic_array_layout:kind()) -> laid_out().
structure_open(Array, Kind) -> atomic_array_layout:open(Array, Kind).

%% Opens or creates a structure's file, which only the native engine can do. The mode `given_rate`
%% changes a limiter to the plan's rate, and `transient` empties a registry that has no users.
%% With `stored_rate`, a structure of any kind keeps what the file holds.
-spec structure_open_file(binary(), atomic_array_layout:plan(), stored_rate | given_rate | transient) -> created().
structure_open_file(_Path, _Plan, _Mode) ->
    {error, Reason} = atomic_array_loader:no_files(),
    {error, {cannot_use_file, Reason}}.

%% Hashes a long key. A limiter has a seed of its own, whereas every Bloom filter hashes alike.
-spec hash(array() | bloom, [binary()]) -> key().
hash(bloom, Chunks) -> atomic_array_bloom:hash(Chunks);
hash(Limiter, Chunks) -> atomic_array_limiter:hash(Limiter, Chunks).

%% Limiter

-spec limiter_parameters(array(), rate_bits()) -> {integer(), integer(), integer(), integer()}.
limiter_parameters(Limiter, Bits) -> atomic_array_limiter:parameters(Limiter, Bits).

-spec limiter_set_rate(array(), integer(), integer(), integer(), time()) -> {ok, nil} | {error, atomic_array_rate:error()}.
limiter_set_rate(Limiter, Limit, Period, Burst, Time) -> atomic_array_limiter:set_rate(Limiter, {Limit, Period, Burst}, Time).

-spec limiter_with_rate(array(), integer(), integer(), integer()) -> {ok, rate_bits()} | {error, atomic_array_rate:error()}.
limiter_with_rate(Limiter, Limit, Period, Burst) -> atomic_array_limiter:with_rate(Limiter, {Limit, Period, Burst}).

-spec limiter_decide(array(), atomic_array_chunks:parts(), integer(), time(), rate_bits(), boolean()) -> decision().
limiter_decide(Limiter, Key, Cost, Time, Bits, Takes) -> limiter_decide_nif(Limiter, ?KEY(Limiter, Key), Cost, Time, Bits, Takes).

-spec limiter_decide_nif(array(), key(), integer(), time(), rate_bits(), boolean()) -> decision().
limiter_decide_nif(Limiter, Key, Cost, Time, Bits, Takes) -> atomic_array_limiter:decide(Limiter, Key, Cost, Time, Bits, Takes).

-spec limiter_reserve(array(), atomic_array_chunks:parts(), integer(), time(), rate_bits(), integer(), boolean()) -> report().
limiter_reserve(Limiter, Key, Cost, Time, Bits, MaxWait, Takes) -> limiter_reserve_nif(Limiter, ?KEY(Limiter, Key), Cost, Time, Bits, MaxWait, Takes).

-spec limiter_reserve_nif(array(), key(), integer(), time(), rate_bits(), integer(), boolean()) -> report().
limiter_reserve_nif(Limiter, Key, Cost, Time, Bits, MaxWait, Takes) -> atomic_array_limiter:reserve(Limiter, Key, Cost, Time, Bits, MaxWait, Takes).

-spec limiter_refund(array(), atomic_array_chunks:parts(), integer(), time(), rate_bits()) -> nil.
limiter_refund(Limiter, Key, Cost, Time, Bits) -> limiter_refund_nif(Limiter, ?KEY(Limiter, Key), Cost, Time, Bits).

-spec limiter_refund_nif(array(), key(), integer(), time(), rate_bits()) -> nil.
limiter_refund_nif(Limiter, Key, Cost, Time, Bits) -> atomic_array_limiter:refund(Limiter, Key, Cost, Time, Bits).

-spec limiter_reset(array(), atomic_array_chunks:parts()) -> nil.
limiter_reset(Limiter, Key) -> limiter_reset_nif(Limiter, ?KEY(Limiter, Key)).

-spec limiter_reset_nif(array(), key()) -> nil.
limiter_reset_nif(Limiter, Key) -> atomic_array_limiter:reset(Limiter, Key).

-spec limiter_clear(array()) -> nil.
limiter_clear(Limiter) -> atomic_array_limiter:clear(Limiter).

-spec limiter_active_keys(array(), time()) -> non_neg_integer().
limiter_active_keys(Limiter, Time) -> atomic_array_limiter:active_keys(Limiter, Time).

%% Histogram

-spec histogram_digits(array()) -> non_neg_integer().
histogram_digits(Histogram) -> atomic_array_histogram:digits(Histogram).

-spec histogram_record(array(), integer()) -> result(nil).
histogram_record(Histogram, Value) -> histogram_record_nif(Histogram, Value, 1, {ok, nil}).

-spec histogram_record_times(array(), integer(), integer()) -> result(nil).
histogram_record_times(Histogram, Value, Times) -> histogram_record_nif(Histogram, Value, Times, {ok, nil}).

%% The native function returns `Done` on success, which spares it building that tuple.
-spec histogram_record_nif(array(), integer(), integer(), {ok, nil}) -> result(nil).
histogram_record_nif(Histogram, Value, Times, _Done) -> atomic_array_histogram:record(Histogram, Value, Times).

-spec histogram_record_all(array(), [integer()]) -> result(nil).
histogram_record_all(Histogram, Values) -> atomic_array_histogram:record_all(Histogram, Values).

-spec histogram_clear(array()) -> nil.
histogram_clear(Histogram) -> atomic_array_histogram:clear(Histogram).

-spec histogram_count(array()) -> non_neg_integer().
histogram_count(Histogram) -> atomic_array_histogram:count(Histogram).

-spec histogram_minimum(array()) -> result(non_neg_integer()).
histogram_minimum(Histogram) -> atomic_array_histogram:minimum(Histogram).

-spec histogram_maximum(array()) -> result(non_neg_integer()).
histogram_maximum(Histogram) -> atomic_array_histogram:maximum(Histogram).

-spec histogram_mean(array()) -> result(float()).
histogram_mean(Histogram) -> atomic_array_histogram:mean(Histogram).

%% The percentiles at rising percents.
-spec histogram_percentiles(array(), [float()]) -> result([non_neg_integer()]).
histogram_percentiles(Histogram, Percents) -> atomic_array_histogram:percentiles(Histogram, Percents).

-spec histogram_buckets(array()) -> [atomic_array_histogram:bucket()].
histogram_buckets(Histogram) -> atomic_array_histogram:buckets(Histogram).

-spec histogram_merge(array(), array()) -> merged().
histogram_merge(Histogram, Source) -> atomic_array_histogram:absorb(Histogram, Source, copy).

-spec histogram_drain_into(array(), array()) -> merged().
histogram_drain_into(Histogram, Source) -> atomic_array_histogram:absorb(Histogram, Source, move).

%% Bloom filter

-spec bloom_key(bitstring()) -> key().
bloom_key(Key) -> ?KEY(bloom, Key).

-spec bloom_insert(array(), bitstring()) -> nil.
bloom_insert(Bloom, Key) -> bloom_insert_nif(Bloom, ?KEY(bloom, Key)).

-spec bloom_insert_nif(array(), key()) -> nil.
bloom_insert_nif(Bloom, Key) -> atomic_array_bloom:insert(Bloom, Key).

-spec bloom_insert_new(array(), bitstring()) -> boolean().
bloom_insert_new(Bloom, Key) -> bloom_insert_new_nif(Bloom, ?KEY(bloom, Key)).

-spec bloom_insert_new_nif(array(), key()) -> boolean().
bloom_insert_new_nif(Bloom, Key) -> atomic_array_bloom:insert_new(Bloom, Key).

-spec bloom_insert_all(array(), [key()]) -> nil.
bloom_insert_all(Bloom, Keys) -> atomic_array_bloom:insert_all(Bloom, Keys).

-spec bloom_contains(array(), bitstring()) -> boolean().
bloom_contains(Bloom, Key) -> bloom_contains_nif(Bloom, ?KEY(bloom, Key)).

-spec bloom_contains_nif(array(), key()) -> boolean().
bloom_contains_nif(Bloom, Key) -> atomic_array_bloom:contains(Bloom, Key).

-spec bloom_contains_each(array(), [key()]) -> [boolean()].
bloom_contains_each(Bloom, Keys) -> atomic_array_bloom:contains_each(Bloom, Keys).

-spec bloom_merge(array(), array()) -> merged().
bloom_merge(Bloom, Source) -> atomic_array_bloom:merge(Bloom, Source).

-spec bloom_clear(array()) -> nil.
bloom_clear(Bloom) -> atomic_array_bloom:clear(Bloom).

-spec bloom_estimate_count(array()) -> non_neg_integer().
bloom_estimate_count(Bloom) -> atomic_array_bloom:estimate_count(Bloom).

-spec bloom_write(array(), [binary()]) -> nil.
bloom_write(Bloom, Chunks) -> atomic_array_bloom:write(Bloom, Chunks).

%% Registry of metrics. These functions are documented where table.gleam declares them.

%% The native engine cannot learn a binary's length without reading it, and may have to copy
%% it to do so. Texts that are past every limit of a registry are therefore cut short first.
%% They stay past the limit, so the engine refuses them as it would have refused the whole.
-define(MAX_TEXTS, 32).
-define(MAX_KEY_BYTES, 16000).
-define(BOUNDED(Texts), case are_within(Texts, ?MAX_TEXTS, ?MAX_KEY_BYTES) of true -> Texts; false -> cut_short(Texts) end).

-spec are_within([binary()], integer(), integer()) -> boolean().
are_within([], _, Bytes) -> Bytes >= 0;
are_within([Text | Texts], Count, Bytes) when is_binary(Text), Count > 0 -> are_within(Texts, Count - 1, Bytes - byte_size(Text));
are_within(_, _, _) -> false.

-spec cut_short([binary()]) -> [binary()].
cut_short(Texts) -> [binary:part(Text, 0, min(byte_size(Text), ?MAX_KEY_BYTES + 1)) || Text <- lists:sublist(Texts, ?MAX_TEXTS + 1)].

-spec metrics_record(array(), pos_integer(), [binary()], pos_integer(), boolean()) -> integer().
metrics_record(Registry, Tag, Texts, Values, Creates) -> metrics_record_nif(Registry, Tag, ?BOUNDED(Texts), Values, Creates).

-spec metrics_record_nif(array(), pos_integer(), [binary()], pos_integer(), boolean()) -> integer().
metrics_record_nif(Registry, Tag, Texts, Values, Creates) -> atomic_array_table:record(Registry, Tag, Texts, Values, Creates).

-spec metrics_series(array(), pos_integer(), [binary()], boolean()) -> integer().
metrics_series(Registry, Family, Values, Creates) -> metrics_series_nif(Registry, Family, ?BOUNDED(Values), Creates).

-spec metrics_series_nif(array(), pos_integer(), [binary()], boolean()) -> integer().
metrics_series_nif(Registry, Family, Values, Creates) -> atomic_array_metrics:series(Registry, Family, Values, Creates).

-spec metrics_update(array(), pos_integer(), [binary()], 0..3, integer()) -> integer().
metrics_update(Registry, Family, Values, Update, Amount) -> metrics_update_nif(Registry, Family, ?BOUNDED(Values), Update, Amount).

-spec metrics_update_nif(array(), pos_integer(), [binary()], 0..3, integer()) -> integer().
metrics_update_nif(Registry, Family, Values, Update, Amount) -> atomic_array_metrics:update(Registry, Family, Values, Update, Amount).

-spec metrics_update_bound(array(), pos_integer(), pos_integer(), 0..3, integer()) -> true.
metrics_update_bound(Registry, Family, Series, Update, Amount) -> atomic_array_metrics:update_bound(Registry, Family, Series, Update, Amount).

-spec metrics_remove_series(array(), pos_integer()) -> boolean().
metrics_remove_series(Registry, Series) -> atomic_array_metrics:remove_series(Registry, Series).

-spec metrics_upgrade(array()) -> nil.
metrics_upgrade(Registry) -> atomic_array_metrics:upgrade(Registry).

-spec metrics_count_dropped(array()) -> nil.
metrics_count_dropped(Registry) -> atomic_array_metrics:count_dropped(Registry).

-spec metrics_share_in_use(array()) -> float().
metrics_share_in_use(Registry) -> atomic_array_table:share_in_use(Registry).

%% The portable engine calls the exporter that is written in Gleam. The native one has its own.
-spec metrics_export(array(), fun((array()) -> binary())) -> binary().
metrics_export(Registry, ExportInGleam) -> ExportInGleam(Registry).
