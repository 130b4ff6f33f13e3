%% Integers as 64 bits. The bits of a word are an unsigned integer here.
-module(atomic_array_convert).

-export([from_int/1, to_int/2, wrap/2, combine/3, to_string/2, decimal/1]).
-export_type([signedness/0, bits/0, operation/0]).

-type signedness() :: signed | unsigned.
-type bits() :: 0..16#ffffffffffffffff.
%% The codes in atomic_array.gleam.
-type operation() :: 0..6.

%% Arithmetic with a 64-bit constant is slow, and below this there is no need of it.
-define(SMALL, (1 bsl 59)).

-spec from_int(integer()) -> bits().
from_int(Value) when is_integer(Value), Value >= 0, Value < ?SMALL -> Value;
from_int(Value) -> Value band 16#ffffffffffffffff.

-spec to_int(bits(), signedness()) -> integer().
to_int(Bits, signed) when Bits >= 1 bsl 63 -> Bits - (1 bsl 64);
to_int(Bits, Signedness) when Signedness =:= signed; Signedness =:= unsigned -> Bits.

%% What a cell holds once `Value` is written to it.
-spec wrap(integer(), signedness()) -> integer().
wrap(Value, signed) when is_integer(Value), Value >= -?SMALL, Value < ?SMALL -> Value;
wrap(Value, unsigned) -> from_int(Value);
wrap(Value, Signedness) -> to_int(from_int(Value), Signedness).

%% The result is not reduced.
-spec combine(operation(), integer(), integer()) -> integer().
combine(0, Left, Right) -> Left + Right;
combine(1, Left, Right) -> Left - Right;
combine(2, Left, Right) -> Left band Right;
combine(3, Left, Right) -> Left bor Right;
combine(4, Left, Right) -> Left bxor Right;
combine(5, Left, Right) -> min(Left, Right);
combine(6, Left, Right) -> max(Left, Right).

-spec to_string(bits(), signedness()) -> binary().
to_string(Bits, Signedness) -> decimal(to_int(Bits, Signedness)).

-spec decimal(integer()) -> binary().
decimal(Value) -> integer_to_binary(Value).
