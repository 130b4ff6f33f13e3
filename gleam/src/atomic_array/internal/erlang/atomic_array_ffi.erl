%% Every array operation, with the arguments and results that the Gleam modules expect.
%%
%% The function bodies here are the portable engine, which implements the core's operations in
%% Erlang for platforms that have no native library. Loading the NIF replaces the functions that are
%% declared with `-nifs`, so no call has to test which engine is in use.
-module(atomic_array_ffi).

-define(NATIVE, [
    engine/0, is_lock_free/0, new/2, size/1, signedness/1,
    get/2, get_or/3, add_get/3, exchange/3, replace/4, fetch/4, add_within/5,
    set_bits/2, test_bits/2, count_ones/1,
    from_list/2, to_bit_array/2, window/3, drain/1, fill/2, sum/1, get_many/2, add_many/2, merge/3,
    word_apply/4, word_multiply/2, word_shift/3,
    enqueue/4, cancel/2, redirect/2, notify/4, open/4, open_existing/1, read/1, flush/1
]).
-export(?NATIVE).
-nifs(?NATIVE).

%% Each of these exports calls a NIF of the same name with extra arguments. Most pass their constant
%% results, such as `{ok, nil}`, which are literals here but which the NIF would have to allocate.
-export([set/3, add/3, subtract/3, compare_exchange/4, get_bit/2, set_bit/2, clear_bit/2, toggle_bit/2, from_bit_array/3]).
-nifs([set/4, add/4, subtract/4, compare_exchange/5, get_bit/4, set_bit/4, clear_bit/4, toggle_bit/4, from_bit_array/4]).

-export([new_or_raise/3]).
-nifs([prepare/0]).
-on_load(load/0).
-export_type([array/0, queue_entry/0, wait_error/0]).

-compile({no_auto_import, [size/1]}).
-import(atomic_array_cells, [fold/3, increase/3, load/2, retry/3, store/3, swap/4, wrap/2]).
-import(atomic_array_convert, [combine/3, from_int/1, to_int/2]).
-include("atomic_array_cells.hrl").

%% Shifting the index of a bit right by this much gives the index of its cell.
-define(BIT_INDEX_SHIFT, 6).

-type array() :: reference() | atomic_array_cells:cells().
-type queue_entry() :: reference() | atomic_array_wait_queue:entry().
-type signedness() :: atomic_array_convert:signedness().
-type operation() :: atomic_array_convert:operation().
-type bits() :: atomic_array_convert:bits().
-type byte_order() :: little_endian | big_endian.
-type result(Value) :: {ok, Value} | {error, nil}.
-type created() :: {ok, array()} | {error, term()}.
-type bit() :: result(boolean()).
-type compared() :: {ok, nil} | {error, comparison_out_of_bounds | {comparison_failed, integer()}}.
-type wait_error() :: wait_out_of_bounds | {wait_unavailable, binary()}.

-include("atomic_array_structures.hrl").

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
engine() -> atomic_array_loader:engine().

-spec is_lock_free() -> boolean().
is_lock_free() -> erlang:system_info(wordsize) =:= 8.

-spec new(integer(), signedness()) -> created().
new(Size, Signedness) ->
    _ = atomic_array_loader:engine(),
    atomic_array_cells:new(Size, Signedness).

-spec new_or_raise(integer(), signedness(), fun((tuple()) -> binary())) -> array().
new_or_raise(Size, Signedness, Describe) ->
    case new(Size, Signedness) of
        {ok, Array} -> Array;
        {error, Error} -> erlang:error({atomic_array, Describe(Error)})
    end.

-spec size(array()) -> pos_integer().
size(Array) -> atomic_array_cells:size(Array).

-spec signedness(array()) -> signedness().
signedness(Array) -> atomic_array_cells:signedness(Array).

%% Returns `Result`, but raises `badarg` if `Array` is not an array.
-spec if_array(array(), Result) -> Result.
if_array(Array, Result) ->
    _ = size(Array),
    Result.

%% One cell
%%
%% `atomics` raises an error for a bad index, and for a value that does not fit the cell. These
%% functions therefore call `atomics` first, and check the index and reduce the value only after
%% such an error. A call with ordinary arguments then runs at the speed of `atomics` itself.

%% Returns the result of `Act` if the array has a cell at `Index`, and otherwise `{error, Reason}`.
-spec if_in_bounds(array(), term(), Reason, fun(() -> Result)) -> Result | {error, Reason}.
if_in_bounds(Array, Index, _, Act) when ?HAS(Array, Index) -> Act();
if_in_bounds(Array, _, Reason, _) -> if_array(Array, {error, Reason}).

-spec get(array(), integer()) -> result(integer()).
get(Array, Index) ->
    try {ok, ?ATOMICS(get, Array, Index, [])} catch error:_ -> if_array(Array, {error, nil}) end.

-spec get_or(array(), integer(), Default) -> integer() | Default.
get_or(Array, Index, _) when ?HAS(Array, Index) -> ?ATOMICS(get, Array, Index, []);
get_or(Array, _, Default) -> if_array(Array, Default).

-spec set(array(), integer(), integer()) -> result(nil).
set(#atomic_array{} = Array, Index, Value) ->
    try ?ATOMICS(put, Array, Index, [Value]) of _ -> {ok, nil} catch error:_ -> set(Array, Index, Value, {ok, nil}) end;
set(Array, Index, Value) -> set(Array, Index, Value, {ok, nil}).

-spec set(array(), integer(), integer(), {ok, nil}) -> result(nil).
set(Array, Index, Value, Done) -> if_in_bounds(Array, Index, nil, fun() -> _ = store(Array, Index, Value), Done end).

-spec add(array(), integer(), integer()) -> result(nil).
add(#atomic_array{} = Array, Index, Amount) ->
    try ?ATOMICS(add, Array, Index, [Amount]) of _ -> {ok, nil} catch error:_ -> add(Array, Index, Amount, {ok, nil}) end;
add(Array, Index, Amount) -> add(Array, Index, Amount, {ok, nil}).

-spec add(array(), integer(), integer(), {ok, nil}) -> result(nil).
add(Array, Index, Amount, Done) -> if_in_bounds(Array, Index, nil, fun() -> _ = increase(Array, Index, Amount), Done end).

-spec subtract(array(), integer(), integer()) -> result(nil).
subtract(Array, Index, Amount) -> subtract(Array, Index, Amount, {ok, nil}).

-spec subtract(array(), integer(), integer(), {ok, nil}) -> result(nil).
subtract(Array, Index, Amount, _Done) -> add(Array, Index, -Amount).

-spec add_get(array(), integer(), integer()) -> result(integer()).
add_get(Array, Index, Amount) ->
    try {ok, ?ATOMICS(add_get, Array, Index, [Amount])}
    catch error:_ -> if_in_bounds(Array, Index, nil, fun() -> {ok, increase(Array, Index, Amount)} end)
    end.

-spec exchange(array(), integer(), integer()) -> result(integer()).
exchange(Array, Index, Value) ->
    try {ok, ?ATOMICS(exchange, Array, Index, [Value])}
    catch error:_ -> if_in_bounds(Array, Index, nil, fun() -> {ok, store(Array, Index, Value)} end)
    end.

-spec compare_exchange(array(), integer(), integer(), integer()) -> compared().
compare_exchange(#atomic_array{} = Array, Index, Expected, Value) ->
    try ?ATOMICS(compare_exchange, Array, Index, [Expected, Value]) of
        ok -> {ok, nil};
        Actual -> {error, {comparison_failed, Actual}}
    catch error:_ -> compare_exchange(Array, Index, Expected, Value, {ok, nil})
    end;
compare_exchange(Array, Index, Expected, Value) -> compare_exchange(Array, Index, Expected, Value, {ok, nil}).

-spec compare_exchange(array(), integer(), integer(), integer(), {ok, nil}) -> compared().
compare_exchange(Array, Index, Expected, Value, Done) ->
    if_in_bounds(Array, Index, comparison_out_of_bounds, fun() ->
        case swap(Array, Index, Expected, Value) of ok -> Done; Actual -> {error, {comparison_failed, Actual}} end
    end).

%% The compare-and-exchange step of `update`. Returns `New`, reduced as the cell now holds it, or
%% `{error, Actual}` if the cell did not hold `Old`.
-spec replace(array(), non_neg_integer(), integer(), integer()) -> integer() | {error, integer()}.
replace(Array, Index, Old, New) ->
    try ?ATOMICS(compare_exchange, Array, Index, [Old, New]) of
        ok -> New;
        Actual -> {error, Actual}
    catch error:_ ->
        case swap(Array, Index, Old, New) of ok -> wrap(Array, New); Actual -> {error, Actual} end
    end.

-spec fetch(array(), integer(), integer(), operation()) -> result(integer()).
fetch(Array, Index, Value, Operation) when ?HAS(Array, Index) ->
    Operand = wrap(Array, Value),
    {Old, _} = retry(Array, Index, fun(Old) -> combine(Operation, Old, Operand) end),
    {ok, Old};
fetch(Array, _, _, _) -> if_array(Array, {error, nil}).

-spec add_within(array(), integer(), integer(), integer(), integer()) ->
    {ok, integer()} | {error, add_out_of_bounds | {out_of_range, integer()}}.
add_within(Array, Index, Amount, Minimum, Maximum) when is_integer(Amount), is_integer(Minimum), is_integer(Maximum) ->
    Change = fun(Old) ->
        Sum = Old + Amount,
        Minimum =< Sum andalso Sum =< Maximum andalso wrap(Array, Sum) =:= Sum andalso Sum
    end,
    case ?HAS(Array, Index) andalso retry(Array, Index, Change) of
        false -> if_array(Array, {error, add_out_of_bounds});
        {Current, false} -> {error, {out_of_range, Current}};
        {_, New} -> {ok, New}
    end.

%% Bits

-spec get_bit(array(), integer()) -> bit().
get_bit(Array, Index) -> get_bit(Array, Index, {ok, false}, {ok, true}).

-spec get_bit(array(), integer(), bit(), bit()) -> bit().
get_bit(Array, Index, _Clear, _Set) -> on_bit(Array, Index, fun(_, _) -> false end).

-spec set_bit(array(), integer()) -> bit().
set_bit(Array, Index) -> set_bit(Array, Index, {ok, false}, {ok, true}).

-spec set_bit(array(), integer(), bit(), bit()) -> bit().
set_bit(Array, Index, _Clear, _Set) -> on_bit(Array, Index, fun(Old, Mask) -> Old bor Mask end).

-spec clear_bit(array(), integer()) -> bit().
clear_bit(Array, Index) -> clear_bit(Array, Index, {ok, false}, {ok, true}).

-spec clear_bit(array(), integer(), bit(), bit()) -> bit().
clear_bit(Array, Index, _Clear, _Set) -> on_bit(Array, Index, fun(Old, Mask) -> Old band bnot Mask end).

-spec toggle_bit(array(), integer()) -> bit().
toggle_bit(Array, Index) -> toggle_bit(Array, Index, {ok, false}, {ok, true}).

-spec toggle_bit(array(), integer(), bit(), bit()) -> bit().
toggle_bit(Array, Index, _Clear, _Set) -> on_bit(Array, Index, fun(Old, Mask) -> Old bxor Mask end).

%% Applies `Change` to the cell that holds a bit and to that bit's mask. Returns the bit's old
%% value.
-spec on_bit(array(), integer(), fun((integer(), pos_integer()) -> integer() | false)) -> bit().
on_bit(Array, Index, Change) when is_integer(Index), ?HAS(Array, (Index bsr ?BIT_INDEX_SHIFT)) ->
    Mask = 1 bsl (Index band (?CELL_BITS - 1)),
    {Old, _} = retry(Array, Index bsr ?BIT_INDEX_SHIFT, fun(Old) -> Change(Old, Mask) end),
    {ok, Old band Mask =/= 0};
on_bit(Array, _, _) -> if_array(Array, {error, nil}).

-spec set_bits(array(), [integer()]) -> result(nil).
set_bits(Array, Indexes) ->
    if_all_in_bounds(Indexes, size(Array) * ?CELL_BITS, fun() -> each(fun(Index) -> set_bit(Array, Index) end, Indexes) end).

-spec test_bits(array(), [integer()]) -> result([boolean()]).
test_bits(Array, Indexes) ->
    if_all_in_bounds(Indexes, size(Array) * ?CELL_BITS, fun() -> atomic_array_cells:map(fun(Index) -> get_bit(Array, Index) =:= {ok, true} end, Indexes) end).

-spec count_ones(array()) -> non_neg_integer().
count_ones(Array) ->
    fold(Array, 0, fun(Index, Ones) -> Ones + length([1 || <<1:1>> <= <<(load(Array, Index)):64>>]) end).

%% Many cells

%% Returns the result of `Act` if every index is from 0 to `Limit - 1`, and otherwise an error.
-spec if_all_in_bounds([integer()], pos_integer(), fun(() -> Value)) -> result(Value).
if_all_in_bounds(Indexes, Limit, Act) ->
    case lists:all(fun(Index) -> is_integer(Index) andalso Index >= 0 andalso Index < Limit end, Indexes) of
        true -> {ok, Act()};
        false -> {error, nil}
    end.

-spec each(fun((Item) -> term()), [Item]) -> nil.
each(Act, Items) ->
    lists:foreach(Act, Items),
    nil.

-spec each_index(array(), fun((non_neg_integer()) -> term())) -> nil.
each_index(Array, Act) -> fold(Array, nil, fun(Index, nil) -> _ = Act(Index), nil end).

-spec from_list([integer()], signedness()) -> created().
from_list(Values, Signedness) ->
    maybe
        {ok, Array} ?= new(length(Values), Signedness),
        [] = fold(Array, Values, fun(Index, [Value | Rest]) -> _ = store(Array, Index, Value), Rest end),
        {ok, Array}
    end.

%% The length is passed to the NIF, which could not find it without inspecting the binary. If the
%% binary starts in the middle of a byte, inspecting it copies all of it at once.
-spec from_bit_array(bitstring(), signedness(), byte_order()) -> created().
from_bit_array(Bits, _, _) when bit_size(Bits) rem ?CELL_BITS =/= 0 -> {error, {partial_cell, bit_size(Bits)}};
from_bit_array(Bytes, Signedness, Order) -> from_bit_array(Bytes, Signedness, Order, byte_size(Bytes)).

-spec from_bit_array(binary(), signedness(), byte_order(), non_neg_integer()) -> created().
from_bit_array(Bytes, Signedness, Order, Length) ->
    Endianness = case Order of little_endian -> little; big_endian -> big end,
    Decode = fun(Index) -> binary:decode_unsigned(binary:part(Bytes, Index * ?CELL_BYTES, ?CELL_BYTES), Endianness) end,
    case new(Length div ?CELL_BYTES, Signedness) of
        {ok, Array} ->
            each_index(Array, fun(Index) -> store(Array, Index, Decode(Index)) end),
            {ok, Array};
        {error, Error} ->
            {error, {cannot_create, Error}}
    end.

-spec to_bit_array(array(), byte_order()) -> binary().
to_bit_array(Array, little_endian) ->
    fold(Array, <<>>, fun(Index, Bytes) -> <<Bytes/binary, (load(Array, Index)):64/little>> end);
to_bit_array(Array, big_endian) ->
    fold(Array, <<>>, fun(Index, Bytes) -> <<Bytes/binary, (load(Array, Index)):64/big>> end).

-spec window(array(), non_neg_integer(), non_neg_integer()) -> [integer()].
window(Array, Start, Count) -> atomic_array_cells:slice(Array, Start, min(Start + Count, size(Array))).

-spec drain(array()) -> [integer()].
drain(Array) -> lists:reverse(fold(Array, [], fun(Index, Values) -> [store(Array, Index, 0) | Values] end)).

-spec fill(array(), integer()) -> nil.
fill(Array, Value) ->
    Reduced = wrap(Array, Value),
    each_index(Array, fun(Index) -> set(Array, Index, Reduced) end).

-spec sum(array()) -> integer().
sum(Array) -> wrap(Array, fold(Array, 0, fun(Index, Sum) -> Sum + load(Array, Index) end)).

-spec get_many(array(), [integer()]) -> result([integer()]).
get_many(Array, Indexes) ->
    if_all_in_bounds(Indexes, size(Array), fun() -> atomic_array_cells:map(fun(Index) -> load(Array, Index) end, Indexes) end).

-spec add_many(array(), [{integer(), integer()}]) -> result(nil).
add_many(Array, Amounts) ->
    Indexes = lists:map(fun({Index, Amount}) when is_integer(Amount) -> Index end, Amounts),
    if_all_in_bounds(Indexes, size(Array), fun() -> each(fun({Index, Amount}) -> add(Array, Index, Amount) end, Amounts) end).

-spec merge(array(), array(), operation()) -> {ok, nil} | {error, size_mismatch | signedness_mismatch}.
merge(Array, Source, Operation) ->
    case {size(Array) =:= size(Source), signedness(Array) =:= signedness(Source)} of
        {false, _} -> {error, size_mismatch};
        {_, false} -> {error, signedness_mismatch};
        _ -> {ok, each_index(Array, fun(Index) -> fetch(Array, Index, load(Source, Index), Operation) end)}
    end.

%% Words

-spec word_apply(bits(), bits(), operation(), signedness()) -> bits().
word_apply(Left, Right, Operation, Signedness) ->
    from_int(combine(Operation, to_int(Left, Signedness), to_int(Right, Signedness))).

-spec word_multiply(bits(), bits()) -> bits().
word_multiply(Left, Right) -> from_int(Left * Right).

-spec word_shift(bits(), integer(), signedness()) -> bits().
word_shift(Bits, Places, Signedness) when is_integer(Places) ->
    from_int(to_int(Bits, Signedness) bsl max(-?CELL_BITS, min(Places, ?CELL_BITS))).

%% Wait queues, which `atomic_array_wait` uses

-spec enqueue(array(), integer(), integer(), reference()) -> {ok, queue_entry()} | not_equal | {error, wait_error()}.
enqueue(Array, Index, Expected, Tag) when ?HAS(Array, Index) -> atomic_array_wait_queue:enqueue(Array, Index, Expected, Tag);
enqueue(Array, _, _, _) -> if_array(Array, {error, wait_out_of_bounds}).

-spec cancel(array(), queue_entry()) -> boolean().
cancel(_Array, Entry) -> atomic_array_wait_queue:cancel(Entry).

-spec redirect(queue_entry(), pid()) -> boolean().
redirect(Entry, Recipient) when is_pid(Recipient) -> atomic_array_wait_queue:redirect(Entry, Recipient).

%% The native engine returns `later` if it has many waiters to wake. It then sends the caller
%% `{Tag, Woken}` when it has finished.
-spec notify(array(), integer(), integer(), reference()) -> result(non_neg_integer()) | later.
notify(Array, _, _, _) when is_reference(Array) -> erlang:nif_error(badarg);
notify(Array, Index, Count, _Tag) when is_integer(Count), ?HAS(Array, Index) -> {ok, atomic_array_wait_queue:notify(Array, Index, Count)};
notify(Array, _, Count, _) when is_integer(Count) -> if_array(Array, {error, nil}).

%% Files

-spec open(binary(), integer(), signedness(), integer()) -> created().
open(_Path, _Size, _Signedness, _Permissions) -> atomic_array_loader:no_files().

-spec open_existing(binary()) -> created().
open_existing(_Path) -> atomic_array_loader:no_files().

-spec read(binary()) -> created().
read(_Path) -> atomic_array_loader:no_files().

-spec flush(array()) -> {ok, nil} | {error, term()}.
flush(Array) -> if_array(Array, {ok, nil}).
