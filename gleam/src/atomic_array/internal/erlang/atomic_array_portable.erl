%% The portable engine: every operation, derived from `atomic_array_cells`.
%%
%% It runs where the Rust core cannot, so it restates the core's meanings. The
%% conformance suite holds the two together.
-module(atomic_array_portable).

-export([
    engine/0, is_lock_free/0, new/2, size/1, signedness/1,
    get/2, get_or/3, set/3, add/3, subtract/3, add_get/3, exchange/3, compare_exchange/4,
    fetch/4, add_within/5,
    get_bit/2, set_bit/2, clear_bit/2, toggle_bit/2, set_bits/2, test_bits/2, count_ones/1,
    from_list/2, from_bit_array/3, to_bit_array/2, window/3, drain/1, fill/2, sum/1,
    get_many/2, add_many/2, merge/3,
    word_apply/4, word_multiply/2, word_shift/3, enqueue/4, notify/3, no_files/0, flush/1
]).

-compile({no_auto_import, [size/1]}).
-import(atomic_array_cells, [has/2, load/2, read/2, swap/4]).
-import(atomic_array_convert, [from_int/1, to_int/2]).

-type cells() :: atomic_array_cells:cells().
-type signedness() :: atomic_array_ffi:signedness().
-type operation() :: atomic_array_ffi:operation().
-type bits() :: atomic_array_ffi:bits().
-type result(Value) :: {ok, Value} | {error, nil}.
-type created() :: {ok, cells()} | {error, tuple()}.

-define(ADD, 0).
-define(SUBTRACT, 1).
-define(AND, 2).
-define(OR, 3).
-define(XOR, 4).
-define(MIN, 5).
-define(MAX, 6).

-define(GET_NATIVE,
    " needs the native engine, and the portable one is in use. Depend by path on the "
    "package that `cargo xtask dist` writes, and do not run it as an escript. "
    "ATOMIC_ARRAY_ENGINE=native says why the library did not load."
).

-spec engine() -> portable.
engine() ->
    atomic_array_loader:check(),
    portable.

-spec is_lock_free() -> boolean().
is_lock_free() -> erlang:system_info(wordsize) =:= 8.

-spec new(integer(), signedness()) -> created().
new(Size, Signedness) ->
    atomic_array_loader:check(),
    atomic_array_cells:new(Size, Signedness).

-spec size(cells()) -> pos_integer().
size(Cells) -> atomic_array_cells:size(Cells).

-spec signedness(cells()) -> signedness().
signedness(Cells) -> atomic_array_cells:signedness(Cells).

%% One cell

-spec provided(boolean(), fun(() -> Value)) -> result(Value).
provided(true, Act) -> {ok, Act()};
provided(false, _) -> {error, nil}.

-spec done(result(term())) -> result(nil).
done({ok, _}) -> {ok, nil};
done(Error) -> Error.

-spec get(cells(), integer()) -> result(integer()).
get(Cells, Index) -> provided(has(Cells, Index), fun() -> load(Cells, Index) end).

-spec get_or(cells(), integer(), integer()) -> integer().
get_or(Cells, Index, Default) ->
    case has(Cells, Index) of
        true -> load(Cells, Index);
        false -> Default
    end.

-spec set(cells(), integer(), integer()) -> result(nil).
set(Cells, Index, Value) -> done(exchange(Cells, Index, Value)).

-spec add(cells(), integer(), integer()) -> result(nil).
add(Cells, Index, Amount) -> done(add_get(Cells, Index, Amount)).

-spec subtract(cells(), integer(), integer()) -> result(nil).
subtract(Cells, Index, Amount) -> add(Cells, Index, -Amount).

-spec add_get(cells(), integer(), integer()) -> result(integer()).
add_get(Cells, Index, Amount) ->
    provided(has(Cells, Index), fun() -> atomic_array_cells:add_get(Cells, Index, Amount) end).

-spec exchange(cells(), integer(), integer()) -> result(integer()).
exchange(Cells, Index, Value) ->
    provided(has(Cells, Index), fun() -> atomic_array_cells:exchange(Cells, Index, Value) end).

-spec compare_exchange(cells(), integer(), integer(), integer()) ->
    {ok, nil} | {error, comparison_out_of_bounds | {comparison_failed, integer()}}.
compare_exchange(Cells, Index, Expected, Value) ->
    case has(Cells, Index) andalso swap(Cells, Index, Expected, Value) of
        ok -> {ok, nil};
        false -> {error, comparison_out_of_bounds};
        Actual -> {error, {comparison_failed, Actual}}
    end.

-spec fetch(cells(), integer(), integer(), operation()) -> result(integer()).
fetch(Cells, Index, Value, Operation) ->
    Change = fun(Old) -> combine(Operation, Old, read(Cells, Value)) end,
    provided(has(Cells, Index), fun() -> element(1, retry(Cells, Index, load(Cells, Index), Change)) end).

-spec add_within(cells(), integer(), integer(), integer(), integer()) ->
    {ok, integer()} | {error, add_out_of_bounds | {out_of_range, integer()}}.
add_within(Cells, Index, Amount, Minimum, Maximum) when
    is_integer(Amount), is_integer(Minimum), is_integer(Maximum)
->
    Change = fun(Old) ->
        Sum = Old + Amount,
        Minimum =< Sum andalso Sum =< Maximum andalso read(Cells, Sum) =:= Sum andalso Sum
    end,
    case has(Cells, Index) andalso retry(Cells, Index, load(Cells, Index), Change) of
        false -> {error, add_out_of_bounds};
        {Current, false} -> {error, {out_of_range, Current}};
        {_, New} -> {ok, New}
    end.

%% Gives the old value and the new one, or `false` if `Change` declined.
-spec retry(cells(), non_neg_integer(), integer(), fun((integer()) -> integer() | false)) ->
    {integer(), integer() | false}.
retry(Cells, Index, Old, Change) ->
    New = Change(Old),
    case New =/= false andalso swap(Cells, Index, Old, New) of
        Actual when is_integer(Actual) -> retry(Cells, Index, Actual, Change);
        _ -> {Old, New}
    end.

-spec combine(operation(), integer(), integer()) -> integer().
combine(?ADD, Left, Right) -> Left + Right;
combine(?SUBTRACT, Left, Right) -> Left - Right;
combine(?AND, Left, Right) -> Left band Right;
combine(?OR, Left, Right) -> Left bor Right;
combine(?XOR, Left, Right) -> Left bxor Right;
combine(?MIN, Left, Right) -> min(Left, Right);
combine(?MAX, Left, Right) -> max(Left, Right).

%% Bits

-spec has_bit(cells(), term()) -> boolean().
has_bit(Cells, Index) -> Index < size(Cells) * 64 andalso is_integer(Index) andalso Index >= 0.

-spec on_bit(cells(), integer(), fun((non_neg_integer(), pos_integer()) -> result(integer()))) ->
    result(boolean()).
on_bit(Cells, Index, Act) ->
    provided(has_bit(Cells, Index), fun() ->
        Mask = 1 bsl (Index rem 64),
        {ok, Old} = Act(Index div 64, Mask),
        Old band Mask =/= 0
    end).

-spec get_bit(cells(), integer()) -> result(boolean()).
get_bit(Cells, Index) -> on_bit(Cells, Index, fun(Cell, _) -> get(Cells, Cell) end).

-spec set_bit(cells(), integer()) -> result(boolean()).
set_bit(Cells, Index) -> on_bit(Cells, Index, fun(Cell, Mask) -> fetch(Cells, Cell, Mask, ?OR) end).

-spec clear_bit(cells(), integer()) -> result(boolean()).
clear_bit(Cells, Index) -> on_bit(Cells, Index, fun(Cell, Mask) -> fetch(Cells, Cell, bnot Mask, ?AND) end).

-spec toggle_bit(cells(), integer()) -> result(boolean()).
toggle_bit(Cells, Index) -> on_bit(Cells, Index, fun(Cell, Mask) -> fetch(Cells, Cell, Mask, ?XOR) end).

-spec set_bits(cells(), [integer()]) -> result(nil).
set_bits(Cells, Indexes) -> done(for_all(Cells, Indexes, fun has_bit/2, fun set_bit/2)).

-spec test_bits(cells(), [integer()]) -> result([boolean()]).
test_bits(Cells, Indexes) -> for_all(Cells, Indexes, fun has_bit/2, fun get_bit/2).

-spec count_ones(cells()) -> non_neg_integer().
count_ones(Cells) ->
    fold(Cells, 0, fun(Index, Ones) -> Ones + length([1 || <<1:1>> <= <<(load(Cells, Index)):64>>]) end).

%% Many cells

%% Acts on every item, or on none if one is not valid.
-spec for_all(cells(), [Item], fun((cells(), Item) -> boolean()), fun((cells(), Item) -> result(Value))) ->
    result([Value]).
for_all(Cells, Items, IsValid, Act) ->
    _ = size(Cells),
    provided(lists:all(fun(Item) -> IsValid(Cells, Item) end, Items), fun() ->
        [element(2, Act(Cells, Item)) || Item <- Items]
    end).

-spec fold(cells(), Acc, fun((non_neg_integer(), Acc) -> Acc)) -> Acc.
fold(Cells, Acc, Step) -> fold(0, size(Cells), Acc, Step).

-spec fold(non_neg_integer(), non_neg_integer(), Acc, fun((non_neg_integer(), Acc) -> Acc)) -> Acc.
fold(Index, End, Acc, _) when Index >= End -> Acc;
fold(Index, End, Acc, Step) -> fold(Index + 1, End, Step(Index, Acc), Step).

-spec each(cells(), fun((non_neg_integer()) -> term())) -> nil.
each(Cells, Act) -> fold(Cells, nil, fun(Index, nil) -> _ = Act(Index), nil end).

-spec from_list([integer()], signedness()) -> created().
from_list(Values, Signedness) ->
    case new(length(Values), Signedness) of
        {ok, Cells} ->
            [] = fold(Cells, Values, fun(Index, [Value | Rest]) -> _ = set(Cells, Index, Value), Rest end),
            {ok, Cells};
        Error ->
            Error
    end.

-spec from_bit_array(binary(), signedness(), atomic_array_ffi:byte_order()) -> created().
from_bit_array(Bytes, Signedness, Order) ->
    Decode = fun(Index) -> binary:decode_unsigned(binary:part(Bytes, Index * 8, 8), endianness(Order)) end,
    case new(byte_size(Bytes) div 8, Signedness) of
        {ok, Cells} ->
            each(Cells, fun(Index) -> set(Cells, Index, Decode(Index)) end),
            {ok, Cells};
        {error, Error} ->
            {error, {cannot_create, Error}}
    end.

-spec to_bit_array(cells(), atomic_array_ffi:byte_order()) -> binary().
to_bit_array(Cells, Order) ->
    fold(Cells, <<>>, fun(Index, Bytes) ->
        case endianness(Order) of
            little -> <<Bytes/binary, (load(Cells, Index)):64/little>>;
            big -> <<Bytes/binary, (load(Cells, Index)):64/big>>
        end
    end).

-spec endianness(atomic_array_ffi:byte_order()) -> little | big.
endianness(little_endian) -> little;
endianness(big_endian) -> big.

-spec window(cells(), non_neg_integer(), non_neg_integer()) -> [integer()].
window(Cells, Start, Count) ->
    End = min(Start + Count, size(Cells)),
    lists:reverse(fold(Start, End, [], fun(Index, Values) -> [load(Cells, Index) | Values] end)).

-spec drain(cells()) -> [integer()].
drain(Cells) ->
    Take = fun(Index, Values) -> [atomic_array_cells:exchange(Cells, Index, 0) | Values] end,
    lists:reverse(fold(Cells, [], Take)).

-spec fill(cells(), integer()) -> nil.
fill(Cells, Value) -> each(Cells, fun(Index) -> set(Cells, Index, Value) end).

-spec sum(cells()) -> integer().
sum(Cells) -> read(Cells, fold(Cells, 0, fun(Index, Sum) -> Sum + load(Cells, Index) end)).

-spec get_many(cells(), [integer()]) -> result([integer()]).
get_many(Cells, Indexes) -> for_all(Cells, Indexes, fun atomic_array_cells:has/2, fun get/2).

-spec add_many(cells(), [{integer(), integer()}]) -> result(nil).
add_many(Cells, Amounts) ->
    IsValid = fun(_, {Index, Amount}) when is_integer(Amount) -> has(Cells, Index) end,
    done(for_all(Cells, Amounts, IsValid, fun(_, {Index, Amount}) -> add(Cells, Index, Amount) end)).

-spec merge(cells(), cells(), operation()) -> {ok, nil} | {error, size_mismatch | signedness_mismatch}.
merge(Cells, Source, Operation) ->
    case {size(Cells) =:= size(Source), signedness(Cells) =:= signedness(Source)} of
        {false, _} -> {error, size_mismatch};
        {_, false} -> {error, signedness_mismatch};
        _ -> {ok, each(Cells, fun(Index) -> fetch(Cells, Index, load(Source, Index), Operation) end)}
    end.

%% Words

-spec word_apply(bits(), bits(), operation(), signedness()) -> bits().
word_apply(Left, Right, Operation, Signedness) ->
    from_int(combine(Operation, to_int(Left, Signedness), to_int(Right, Signedness))).

-spec word_multiply(bits(), bits()) -> bits().
word_multiply(Left, Right) -> from_int(Left * Right).

-spec word_shift(bits(), integer(), signedness()) -> bits().
word_shift(Bits, Places, Signedness) when is_integer(Places) ->
    from_int(to_int(Bits, Signedness) bsl max(-64, min(Places, 64))).

%% What needs the native engine

%% A line of waiters would need a server process to own it.
-spec enqueue(cells(), integer(), integer(), reference()) -> not_equal | {error, atomic_array_ffi:wait_error()}.
enqueue(Cells, Index, Expected, _Tag) ->
    Reduced = read(Cells, Expected),
    case get(Cells, Index) of
        {ok, Reduced} -> {error, {wait_unavailable, <<"Waiting" ?GET_NATIVE>>}};
        {ok, _} -> not_equal;
        {error, nil} -> {error, wait_out_of_bounds}
    end.

-spec notify(cells(), integer(), integer()) -> result(0).
notify(Cells, Index, Count) when is_integer(Count) -> provided(has(Cells, Index), fun() -> 0 end).

-spec no_files() -> {error, {unsupported, binary()}}.
no_files() ->
    atomic_array_loader:check(),
    {error, {unsupported, <<"An array in a file" ?GET_NATIVE>>}}.

-spec flush(cells()) -> {ok, nil}.
flush(Cells) ->
    _ = size(Cells),
    {ok, nil}.
