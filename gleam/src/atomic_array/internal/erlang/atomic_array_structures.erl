%% The functions on structures that are built from several calls of `atomic_array_ffi`, and
%% so serve both the native and the portable engine. A structure is represented by its array.
-module(atomic_array_structures).

-export([identity/1]).
-export([limiter_size_for/4, limiter_new/4, limiter_lay_over/5, limiter_open/1, limiter_open_file/6]).
-export([histogram_size_for/1, histogram_new/1, histogram_lay_over/2, histogram_open/1, histogram_open_file/2]).
-export([histogram_percentile/2, histogram_percentiles/2, histogram_drain/1]).
-export([bloom_size_for/2, bloom_power_of_two_capacity/2, bloom_new/2, bloom_lay_over/3, bloom_open/1, bloom_open_file/3]).
-export([bloom_insert_all/2, bloom_contains_each/2, bloom_to_bit_array/1, bloom_from_bit_array/1]).
-export([metrics_size_for/1, metrics_new/1, metrics_lay_over/2, metrics_open/1, metrics_open_file/2, metrics_open_transient/2]).

-import(atomic_array_ffi, [structure_size/1, structure_lay_over/3, structure_open/2, structure_open_file/3]).
-include("atomic_array_chunks.hrl").

%% How many cells come before a Bloom filter's bitset.
-define(BLOOM_HEADER, 8).

-type array() :: atomic_array_ffi:array().
-type result(Value) :: {ok, Value} | {error, atomic_array_layout:error()}.

-spec identity(Value) -> Value.
identity(Value) -> Value.

%% Makes an array of the right size, and lays the structure over it.
-spec new(atomic_array_layout:plan()) -> result(array()).
new(Plan) ->
    maybe
        {ok, Size} ?= structure_size(Plan),
        case atomic_array_ffi:new(Size, unsigned) of
            {ok, Array} -> structure_lay_over(Array, Plan, true);
            {error, _} -> {error, out_of_memory}
        end
    end.

%% Limiter

-spec limiter_size_for(integer(), integer(), integer(), integer()) -> result(pos_integer()).
limiter_size_for(Keys, Limit, Period, Burst) -> structure_size({limiter, Keys, Limit, Period, Burst}).

-spec limiter_new(integer(), integer(), integer(), integer()) -> result(array()).
limiter_new(Keys, Limit, Period, Burst) -> new({limiter, Keys, Limit, Period, Burst}).

-spec limiter_lay_over(array(), integer(), integer(), integer(), integer()) -> result(array()).
limiter_lay_over(Array, Keys, Limit, Period, Burst) ->
    structure_lay_over(Array, {limiter, Keys, Limit, Period, Burst}, false).

-spec limiter_open(array()) -> result(array()).
limiter_open(Array) -> structure_open(Array, limiter).

-spec limiter_open_file(binary(), integer(), integer(), integer(), integer(), stored_rate | given_rate) -> result(array()).
limiter_open_file(Path, Keys, Limit, Period, Burst, Prefer) ->
    structure_open_file(Path, {limiter, Keys, Limit, Period, Burst}, Prefer).

%% Histogram

-spec histogram_size_for(integer()) -> result(pos_integer()).
histogram_size_for(Digits) -> structure_size({histogram, Digits}).

-spec histogram_new(integer()) -> result(array()).
histogram_new(Digits) -> new({histogram, Digits}).

-spec histogram_lay_over(array(), integer()) -> result(array()).
histogram_lay_over(Array, Digits) -> structure_lay_over(Array, {histogram, Digits}, false).

-spec histogram_open(array()) -> result(array()).
histogram_open(Array) -> structure_open(Array, histogram).

-spec histogram_open_file(binary(), integer()) -> result(array()).
histogram_open_file(Path, Digits) -> structure_open_file(Path, {histogram, Digits}, stored_rate).

-spec histogram_percentile(array(), float()) -> {ok, non_neg_integer()} | {error, nil}.
histogram_percentile(Histogram, Percent) ->
    maybe
        {ok, [Value]} ?= atomic_array_ffi:histogram_percentiles(Histogram, [Percent]),
        {ok, Value}
    end.

%% The engines take percents in rising order, so this sorts them and then restores the caller's order.
-spec histogram_percentiles(array(), [float()]) -> {ok, [non_neg_integer()]} | {error, nil}.
histogram_percentiles(Histogram, Percents) ->
    {Positions, Rising} = lists:unzip(lists:keysort(2, lists:enumerate(Percents))),
    maybe
        {ok, Values} ?= atomic_array_ffi:histogram_percentiles(Histogram, Rising),
        {ok, [Value || {_, Value} <- lists:keysort(1, lists:zip(Positions, Values))]}
    end.

-spec histogram_drain(array()) -> result(array()).
histogram_drain(Histogram) ->
    maybe
        {ok, Snapshot} ?= histogram_new(atomic_array_ffi:histogram_digits(Histogram)),
        {ok, nil} ?= atomic_array_ffi:histogram_drain_into(Snapshot, Histogram),
        {ok, Snapshot}
    end.

%% Bloom filter

-spec bloom_size_for(integer(), float()) -> result(pos_integer()).
bloom_size_for(Capacity, ErrorRate) -> structure_size({bloom, Capacity, ErrorRate}).

%% The least capacity, from `Capacity` on, whose bitset is a power of two in size. The core has
%% the same search, but in Erlang the process can yield between two sizings, which are slow.
-spec bloom_power_of_two_capacity(integer(), float()) -> result(pos_integer()).
bloom_power_of_two_capacity(Capacity, ErrorRate) ->
    case bloom_size_for(Capacity, ErrorRate) of
        {ok, Size} when (Size - ?BLOOM_HEADER) band (Size - ?BLOOM_HEADER - 1) =:= 0 ->
            {ok, Capacity};
        {ok, Size} ->
            Wanted = ?BLOOM_HEADER + (1 bsl length(integer_to_list(Size - ?BLOOM_HEADER, 2))),
            IsTooSmall = fun(Other) -> case bloom_size_for(Other, ErrorRate) of {ok, Cells} -> Cells < Wanted; _ -> false end end,
            bloom_power_of_two_capacity(last_too_small(IsTooSmall, Capacity, 1) + 1, ErrorRate);
        Error ->
            Error
    end.

%% An exponential search for the greatest capacity that is too small. The step doubles
%% on the way into the recursion, and halves on the way out.
-spec last_too_small(fun((pos_integer()) -> boolean()), pos_integer(), pos_integer()) -> pos_integer().
last_too_small(IsTooSmall, Capacity, Step) ->
    Best = case IsTooSmall(Capacity + Step) of true -> last_too_small(IsTooSmall, Capacity, 2 * Step); false -> Capacity end,
    case Step > 1 andalso IsTooSmall(Best + Step div 2) of true -> Best + Step div 2; false -> Best end.

-spec bloom_new(integer(), float()) -> result(array()).
bloom_new(Capacity, ErrorRate) -> new({bloom, Capacity, ErrorRate}).

-spec bloom_lay_over(array(), integer(), float()) -> result(array()).
bloom_lay_over(Array, Capacity, ErrorRate) -> structure_lay_over(Array, {bloom, Capacity, ErrorRate}, false).

-spec bloom_open(array()) -> result(array()).
bloom_open(Array) -> structure_open(Array, bloom).

-spec bloom_open_file(binary(), integer(), float()) -> result(array()).
bloom_open_file(Path, Capacity, ErrorRate) -> structure_open_file(Path, {bloom, Capacity, ErrorRate}, stored_rate).

-spec bloom_insert_all(array(), [bitstring()]) -> nil.
bloom_insert_all(Bloom, Keys) -> atomic_array_ffi:bloom_insert_all(Bloom, hash_long_keys(Keys, Keys)).

-spec bloom_contains_each(array(), [bitstring()]) -> [boolean()].
bloom_contains_each(Bloom, Keys) -> atomic_array_ffi:bloom_contains_each(Bloom, hash_long_keys(Keys, Keys)).

%% Replaces each long key by its hash. Most lists have only short keys, and are returned uncopied.
-spec hash_long_keys([bitstring()], [bitstring()]) -> list().
hash_long_keys([Key | Rest], Keys) when ?IS_ONE_CHUNK(Key) -> hash_long_keys(Rest, Keys);
hash_long_keys([], Keys) -> Keys;
hash_long_keys(_, Keys) -> atomic_array_cells:map(fun atomic_array_ffi:bloom_key/1, Keys).

-spec bloom_to_bit_array(array()) -> binary().
bloom_to_bit_array(Bloom) ->
    <<_:?BLOOM_HEADER/binary-unit:64, Bitset/binary>> = atomic_array_ffi:to_bit_array(Bloom, little_endian),
    Bitset.

-spec bloom_from_bit_array(bitstring()) -> result(array()).
bloom_from_bit_array(Bits) when bit_size(Bits) rem 8 =/= 0 ->
    {error, {invalid_parameter, length}};
bloom_from_bit_array(Bytes) ->
    maybe
        {ok, Bloom} ?= new({bitset, byte_size(Bytes)}),
        nil = atomic_array_ffi:bloom_write(Bloom, atomic_array_chunks:split(Bytes)),
        {ok, Bloom}
    end.

%% Registry of metrics

-spec metrics_size_for(integer()) -> result(pos_integer()).
metrics_size_for(Series) -> structure_size({metrics, Series}).

-spec metrics_new(integer()) -> result(array()).
metrics_new(Series) -> new({metrics, Series}).

-spec metrics_lay_over(array(), integer()) -> result(array()).
metrics_lay_over(Array, Series) -> structure_lay_over(Array, {metrics, Series}, false).

-spec metrics_open(array()) -> result(array()).
metrics_open(Array) -> structure_open(Array, metrics).

-spec metrics_open_file(binary(), integer()) -> result(array()).
metrics_open_file(Path, Series) -> structure_open_file(Path, {metrics, Series}, stored_rate).

-spec metrics_open_transient(binary(), integer()) -> result(array()).
metrics_open_transient(Path, Series) -> structure_open_file(Path, {metrics, Series}, transient).
