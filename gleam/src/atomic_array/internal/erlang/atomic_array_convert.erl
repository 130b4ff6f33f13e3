%% Conversions between Gleam's values and the engine's. The bits of a word are
%% an unsigned integer here.
-module(atomic_array_convert).

-export([
    from_int/1, to_int/2, to_string/2, decimal/1, new_or_raise/3, share/1, attach/1,
    get/2, exchange/3, fetch/4, compare_exchange/4, add_within/5
]).

-type array() :: atomic_array_ffi:array().
-type bits() :: atomic_array_ffi:bits().
-type found() :: {ok, bits()} | {error, nil}.

%% Most values are small, and a mask of 64 bits would make a bignum sum of them.
-spec from_int(integer()) -> bits().
from_int(Value) when is_integer(Value), Value >= 0, Value < 1 bsl 59 -> Value;
from_int(Value) -> Value band 16#ffffffffffffffff.

-spec to_int(bits(), atomic_array_ffi:signedness()) -> integer().
to_int(Bits, signed) when Bits >= 1 bsl 63 -> Bits - (1 bsl 64);
to_int(Bits, Signedness) when Signedness =:= signed; Signedness =:= unsigned -> Bits.

-spec to_string(bits(), atomic_array_ffi:signedness()) -> binary().
to_string(Bits, Signedness) -> decimal(to_int(Bits, Signedness)).

-spec decimal(integer()) -> binary().
decimal(Value) -> integer_to_binary(Value).

-spec new_or_raise(integer(), atomic_array_ffi:signedness(), fun((tuple()) -> binary())) -> array().
new_or_raise(Size, Signedness, Describe) ->
    case atomic_array_ffi:new(Size, Signedness) of
        {ok, Array} -> Array;
        {error, Error} -> erlang:error({atomic_array, Describe(Error)})
    end.

-spec share(array()) -> {ok, array()}.
share(Array) ->
    _ = atomic_array_ffi:size(Array),
    {ok, Array}.

-spec attach(term()) -> {ok, array()} | {error, invalid_message}.
attach(Message) ->
    try share(Message) catch error:badarg -> {error, invalid_message} end.

-spec get(array(), integer()) -> found().
get(Array, Index) -> found(atomic_array_ffi:get(Array, Index)).

-spec exchange(array(), integer(), bits()) -> found().
exchange(Array, Index, Value) -> found(atomic_array_ffi:exchange(Array, Index, Value)).

-spec fetch(array(), integer(), bits(), atomic_array_ffi:operation()) -> found().
fetch(Array, Index, Value, Operation) -> found(atomic_array_ffi:fetch(Array, Index, Value, Operation)).

-spec compare_exchange(array(), integer(), bits(), bits()) -> found().
compare_exchange(Array, Index, Expected, Value) ->
    case atomic_array_ffi:compare_exchange(Array, Index, Expected, Value) of
        {ok, nil} -> {ok, Expected};
        {error, {comparison_failed, Actual}} -> {ok, from_int(Actual)};
        {error, comparison_out_of_bounds} -> {error, nil}
    end.

-spec add_within(array(), integer(), bits(), bits(), bits()) -> {ok, {ok | error, bits()}} | {error, nil}.
add_within(Array, Index, Amount, Minimum, Maximum) ->
    Signedness = atomic_array_ffi:signedness(Array),
    {Low, High} = {to_int(Minimum, Signedness), to_int(Maximum, Signedness)},
    case atomic_array_ffi:add_within(Array, Index, to_int(Amount, signed), Low, High) of
        {ok, New} -> {ok, {ok, from_int(New)}};
        {error, {out_of_range, Current}} -> {ok, {error, from_int(Current)}};
        {error, add_out_of_bounds} -> {error, nil}
    end.

-spec found({ok, integer()} | {error, nil}) -> found().
found({ok, Value}) -> {ok, from_int(Value)};
found(Error) -> Error.
