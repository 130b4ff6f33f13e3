%% Reduces Erlang integers to 64 bits. The bits of a cell or a word are held as an unsigned integer.
-module(atomic_array_convert).

-export([from_int/1, to_int/2, wrap/2, combine/3, to_string/2, decimal/1]).
-export_type([signedness/0, bits/0, operation/0]).

-type signedness() :: signed | unsigned.
-type bits() :: 0..16#ffffffffffffffff.
%% The code of an operation, as atomic_array.gleam and the core's `Operation` number them.
-type operation() :: 0..6.
-define(ADD, 0).
-define(SUBTRACT, 1).
-define(AND, 2).
-define(OR, 3).
-define(XOR, 4).
-define(MIN, 5).
-define(MAX, 6).

%% Integers below this limit fit in a machine word and need no reducing. Testing for them first
%% avoids slow arithmetic with a 64-bit mask, which is a bignum.
-define(SMALL, (1 bsl 59)).

-spec from_int(integer()) -> bits().
from_int(Value) when is_integer(Value), Value >= 0, Value < ?SMALL -> Value;
from_int(Value) -> Value band 16#ffffffffffffffff.

-spec to_int(bits(), signedness()) -> integer().
to_int(Bits, signed) when Bits >= 1 bsl 63 -> Bits - (1 bsl 64);
to_int(Bits, Signedness) when Signedness =:= signed; Signedness =:= unsigned -> Bits.

%% Returns the value that a cell of this signedness would hold after `Value` was written to it.
-spec wrap(integer(), signedness()) -> integer().
wrap(Value, signed) when is_integer(Value), Value >= -?SMALL, Value < ?SMALL -> Value;
wrap(Value, unsigned) -> from_int(Value);
wrap(Value, Signedness) -> to_int(from_int(Value), Signedness).

%% Applies an operation to two integers. The caller must reduce the result modulo 2^64.
-spec combine(operation(), integer(), integer()) -> integer().
combine(?ADD, Left, Right) -> Left + Right;
combine(?SUBTRACT, Left, Right) -> Left - Right;
combine(?AND, Left, Right) -> Left band Right;
combine(?OR, Left, Right) -> Left bor Right;
combine(?XOR, Left, Right) -> Left bxor Right;
combine(?MIN, Left, Right) -> min(Left, Right);
combine(?MAX, Left, Right) -> max(Left, Right).

-spec to_string(bits(), signedness()) -> binary().
to_string(Bits, Signedness) -> decimal(to_int(Bits, Signedness)).

-spec decimal(integer()) -> binary().
decimal(Value) -> integer_to_binary(Value).
