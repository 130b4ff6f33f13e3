%% The engine's functions, in the shapes that Gleam expects.
%%
%% Each body is the portable engine. Loading the NIF replaces the bodies, so the
%% native path has no test for which engine is in use.
-module(atomic_array_ffi).

-export([
    engine/0, is_lock_free/0, new/2, size/1, signedness/1, get/2, get_or/3, add_get/3,
    exchange/3, fetch/4, add_within/5, set_bits/2, test_bits/2, count_ones/1, from_list/2,
    to_bit_array/2, window/3, drain/1, fill/2, sum/1, get_many/2, add_many/2, merge/3,
    word_apply/4, word_multiply/2, word_shift/3, enqueue/4, cancel/2, notify/3, open/4,
    open_existing/1, flush/1, set/3, add/3, subtract/3, compare_exchange/4, get_bit/2,
    set_bit/2, clear_bit/2, toggle_bit/2, from_bit_array/3
]).
-nifs([
    prepare/0, engine/0, is_lock_free/0, new/2, size/1, signedness/1, get/2, get_or/3, add_get/3,
    exchange/3, fetch/4, add_within/5, set_bits/2, test_bits/2, count_ones/1, from_list/2,
    to_bit_array/2, window/3, drain/1, fill/2, sum/1, get_many/2, add_many/2, merge/3,
    word_apply/4, word_multiply/2, word_shift/3, enqueue/4, cancel/2, notify/3, open/4,
    open_existing/1, flush/1, set/4, add/4, subtract/4, compare_exchange/5, get_bit/4,
    set_bit/4, clear_bit/4, toggle_bit/4, from_bit_array/4
]).
-export_type([array/0, signedness/0, byte_order/0, operation/0, bits/0, done/0, wait_error/0]).
-on_load(load/0).

-type array() :: reference() | atomic_array_cells:cells().
-type signedness() :: signed | unsigned.
-type byte_order() :: little_endian | big_endian.
-type operation() :: 0..6.
-type bits() :: 0..16#ffffffffffffffff.
-type done() :: {ok, nil} | {error, nil}.
-type bit() :: {ok, boolean()} | {error, nil}.
-type compared() ::
    {ok, nil} | {error, comparison_out_of_bounds | {comparison_failed, integer()}}.
-type wait_error() :: wait_out_of_bounds | {wait_unavailable, binary()}.

-spec load() -> ok | {error, term()}.
load() ->
    atomic_array_loader:load(fun(Path) ->
        case erlang:load_nif(Path, 0) of
            ok -> prepare();
            Error -> Error
        end
    end).

-spec prepare() -> ok.
prepare() -> erlang:nif_error(not_loaded).

-spec engine() -> native | portable.
engine() -> atomic_array_portable:engine().

-spec is_lock_free() -> boolean().
is_lock_free() -> atomic_array_portable:is_lock_free().

-spec new(integer(), signedness()) -> {ok, array()} | {error, tuple()}.
new(Size, Signedness) -> atomic_array_portable:new(Size, Signedness).

-spec size(array()) -> pos_integer().
size(Array) -> atomic_array_portable:size(Array).

-spec signedness(array()) -> signedness().
signedness(Array) -> atomic_array_portable:signedness(Array).

-spec get(array(), integer()) -> {ok, integer()} | {error, nil}.
get(Array, Index) -> atomic_array_portable:get(Array, Index).

-spec get_or(array(), integer(), integer()) -> integer().
get_or(Array, Index, Default) -> atomic_array_portable:get_or(Array, Index, Default).

-spec add_get(array(), integer(), integer()) -> {ok, integer()} | {error, nil}.
add_get(Array, Index, Amount) -> atomic_array_portable:add_get(Array, Index, Amount).

-spec exchange(array(), integer(), integer()) -> {ok, integer()} | {error, nil}.
exchange(Array, Index, Value) -> atomic_array_portable:exchange(Array, Index, Value).

-spec fetch(array(), integer(), integer(), operation()) -> {ok, integer()} | {error, nil}.
fetch(Array, Index, Value, Operation) ->
    atomic_array_portable:fetch(Array, Index, Value, Operation).

-spec add_within(array(), integer(), integer(), integer(), integer()) ->
    {ok, integer()} | {error, add_out_of_bounds | {out_of_range, integer()}}.
add_within(Array, Index, Amount, Minimum, Maximum) ->
    atomic_array_portable:add_within(Array, Index, Amount, Minimum, Maximum).

-spec set_bits(array(), [integer()]) -> done().
set_bits(Array, Indexes) -> atomic_array_portable:set_bits(Array, Indexes).

-spec test_bits(array(), [integer()]) -> {ok, [boolean()]} | {error, nil}.
test_bits(Array, Indexes) -> atomic_array_portable:test_bits(Array, Indexes).

-spec count_ones(array()) -> non_neg_integer().
count_ones(Array) -> atomic_array_portable:count_ones(Array).

-spec from_list([integer()], signedness()) -> {ok, array()} | {error, tuple()}.
from_list(Values, Signedness) -> atomic_array_portable:from_list(Values, Signedness).

-spec to_bit_array(array(), byte_order()) -> binary().
to_bit_array(Array, Order) -> atomic_array_portable:to_bit_array(Array, Order).

-spec window(array(), non_neg_integer(), non_neg_integer()) -> [integer()].
window(Array, Start, Count) -> atomic_array_portable:window(Array, Start, Count).

-spec drain(array()) -> [integer()].
drain(Array) -> atomic_array_portable:drain(Array).

-spec fill(array(), integer()) -> nil.
fill(Array, Value) -> atomic_array_portable:fill(Array, Value).

-spec sum(array()) -> integer().
sum(Array) -> atomic_array_portable:sum(Array).

-spec get_many(array(), [integer()]) -> {ok, [integer()]} | {error, nil}.
get_many(Array, Indexes) -> atomic_array_portable:get_many(Array, Indexes).

-spec add_many(array(), [{integer(), integer()}]) -> done().
add_many(Array, Amounts) -> atomic_array_portable:add_many(Array, Amounts).

-spec merge(array(), array(), operation()) ->
    {ok, nil} | {error, size_mismatch | signedness_mismatch}.
merge(Array, Source, Operation) -> atomic_array_portable:merge(Array, Source, Operation).

-spec word_apply(bits(), bits(), operation(), signedness()) -> bits().
word_apply(Left, Right, Operation, Signedness) ->
    atomic_array_portable:word_apply(Left, Right, Operation, Signedness).

-spec word_multiply(bits(), bits()) -> bits().
word_multiply(Left, Right) -> atomic_array_portable:word_multiply(Left, Right).

-spec word_shift(bits(), integer(), signedness()) -> bits().
word_shift(Bits, Places, Signedness) -> atomic_array_portable:word_shift(Bits, Places, Signedness).

-spec enqueue(array(), integer(), integer(), reference()) ->
    {ok, reference()} | not_equal | {error, wait_error()}.
enqueue(Array, _Index, _Expected, _Tag) when is_reference(Array) -> erlang:nif_error(badarg);
enqueue(Array, Index, Expected, Tag) -> atomic_array_portable:enqueue(Array, Index, Expected, Tag).

-spec cancel(array(), reference()) -> boolean().
cancel(_Array, _Place) -> erlang:nif_error(not_loaded).

-spec notify(array(), integer(), integer()) -> {ok, non_neg_integer()} | {error, nil}.
notify(Array, Index, Count) -> atomic_array_portable:notify(Array, Index, Count).

-spec open(binary(), integer(), signedness(), integer()) -> {ok, array()} | {error, term()}.
open(_Path, _Size, _Signedness, _Permissions) -> atomic_array_portable:no_files().

-spec open_existing(binary()) -> {ok, array()} | {error, term()}.
open_existing(_Path) -> atomic_array_portable:no_files().

-spec flush(array()) -> {ok, nil} | {error, term()}.
flush(Array) -> atomic_array_portable:flush(Array).

%% The NIF is told the length, since merely reading an unaligned binary copies it.
-spec from_bit_array(bitstring(), signedness(), byte_order()) -> {ok, array()} | {error, tuple()}.
from_bit_array(Bits, _, _) when bit_size(Bits) rem 64 =/= 0 -> {error, {partial_cell, bit_size(Bits)}};
from_bit_array(Bytes, Signedness, Order) -> from_bit_array(Bytes, Signedness, Order, byte_size(Bytes)).

-spec from_bit_array(binary(), signedness(), byte_order(), non_neg_integer()) ->
    {ok, array()} | {error, tuple()}.
from_bit_array(Bytes, Signedness, Order, _Length) ->
    atomic_array_portable:from_bit_array(Bytes, Signedness, Order).

%% The rest hand the NIF their constant results, which it would have to allocate.

-spec set(array(), integer(), integer()) -> done().
set(Array, Index, Value) -> set(Array, Index, Value, {ok, nil}).

-spec set(array(), integer(), integer(), {ok, nil}) -> done().
set(Array, Index, Value, _Done) -> atomic_array_portable:set(Array, Index, Value).

-spec add(array(), integer(), integer()) -> done().
add(Array, Index, Value) -> add(Array, Index, Value, {ok, nil}).

-spec add(array(), integer(), integer(), {ok, nil}) -> done().
add(Array, Index, Value, _Done) -> atomic_array_portable:add(Array, Index, Value).

-spec subtract(array(), integer(), integer()) -> done().
subtract(Array, Index, Value) -> subtract(Array, Index, Value, {ok, nil}).

-spec subtract(array(), integer(), integer(), {ok, nil}) -> done().
subtract(Array, Index, Value, _Done) -> atomic_array_portable:subtract(Array, Index, Value).

-spec compare_exchange(array(), integer(), integer(), integer()) -> compared().
compare_exchange(Array, Index, Expected, Value) ->
    compare_exchange(Array, Index, Expected, Value, {ok, nil}).

-spec compare_exchange(array(), integer(), integer(), integer(), {ok, nil}) -> compared().
compare_exchange(Array, Index, Expected, Value, _Done) ->
    atomic_array_portable:compare_exchange(Array, Index, Expected, Value).

-spec get_bit(array(), integer()) -> bit().
get_bit(Array, Index) -> get_bit(Array, Index, {ok, false}, {ok, true}).

-spec get_bit(array(), integer(), bit(), bit()) -> bit().
get_bit(Array, Index, _Clear, _Set) -> atomic_array_portable:get_bit(Array, Index).

-spec set_bit(array(), integer()) -> bit().
set_bit(Array, Index) -> set_bit(Array, Index, {ok, false}, {ok, true}).

-spec set_bit(array(), integer(), bit(), bit()) -> bit().
set_bit(Array, Index, _Clear, _Set) -> atomic_array_portable:set_bit(Array, Index).

-spec clear_bit(array(), integer()) -> bit().
clear_bit(Array, Index) -> clear_bit(Array, Index, {ok, false}, {ok, true}).

-spec clear_bit(array(), integer(), bit(), bit()) -> bit().
clear_bit(Array, Index, _Clear, _Set) -> atomic_array_portable:clear_bit(Array, Index).

-spec toggle_bit(array(), integer()) -> bit().
toggle_bit(Array, Index) -> toggle_bit(Array, Index, {ok, false}, {ok, true}).

-spec toggle_bit(array(), integer(), bit(), bit()) -> bit().
toggle_bit(Array, Index, _Clear, _Set) -> atomic_array_portable:toggle_bit(Array, Index).
