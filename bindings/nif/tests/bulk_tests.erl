%% Bulk operations that take several turns, or cross the portable engine's segments.
-module(bulk_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

%% The first is done in slices, and the second has lists that move to a dirty scheduler.
-define(SIZES, [45000, 140000]).

values(Size) -> [(Index - 20000) * 16#3fffffffffff || Index <- lists:seq(1, Size)].

signed(Value) -> <<Signed:64/signed>> = <<Value:64>>, Signed.

whole_arrays_test() ->
    [
        begin
            Values = values(Size),
            {ok, Array} = atomic_array:from_list(Values, signed),
            Bytes = <<<<Value:64>> || Value <- Values>>,
            ?assert(Values =:= atomic_array:to_list(Array)),
            ?assert(Bytes =:= atomic_array:to_bit_array(Array, big_endian)),
            ?assertEqual(signed(lists:sum(Values)), atomic_array:sum(Array)),
            Ones = list_to_tuple([length([1 || <<1:1>> <= <<Byte>>]) || Byte <- lists:seq(0, 255)]),
            ?assertEqual(lists:sum([element(Byte + 1, Ones) || <<Byte>> <= Bytes]), atomic_array@bit:count_ones(Array)),
            <<_:3, Unaligned/binary>> = binary_to_term(term_to_binary(<<0:3, Bytes/binary>>)),
            {ok, Copy} = atomic_array:from_bit_array(Unaligned, signed, big_endian),
            {ok, nil} = atomic_array:merge(Copy, Array, add),
            ?assert([signed(2 * Value) || Value <- Values] =:= atomic_array:drain(Copy)),
            ?assertEqual(0, atomic_array@bit:count_ones(Copy)),
            atomic_array:fill(Copy, 3),
            ?assertEqual(3 * Size, atomic_array:fold(Copy, 0, fun erlang:'+'/2))
        end
     || Size <- ?SIZES
    ].

lists_of_indexes_test() ->
    [
        begin
            {Array, Indexes} = {atomic_array:new_signed(Size), lists:seq(Size - 1, 0, -2)},
            {ok, nil} = atomic_array:add_many(Array, [{Index, 2 * Index} || Index <- Indexes]),
            {ok, nil} = atomic_array@bit:set_many(Array, [Index * 64 || Index <- Indexes, Index rem 3 =:= 0]),
            ?assert({ok, [Index rem 3 =:= 0 || Index <- Indexes]} =:= atomic_array@bit:test_many(Array, [Index * 64 || Index <- Indexes])),
            ?assert({ok, [2 * Index + (1 - min(Index rem 3, 1)) || Index <- Indexes]} =:= atomic_array:get_many(Array, Indexes))
        end
     || Size <- ?SIZES
    ].

a_bad_last_item_changes_nothing_test() ->
    [
        begin
            {Array, Indexes} = {atomic_array:new_signed(Size), lists:seq(0, Size - 1, 2)},
            Pairs = [{Index, 1} || Index <- Indexes],
            ?assertEqual({error, nil}, atomic_array:add_many(Array, Pairs ++ [{Size, 1}])),
            ?assertError(_, atomic_array:add_many(Array, Pairs ++ tail)),
            ?assertEqual({error, nil}, atomic_array@bit:set_many(Array, Indexes ++ [Size * 64])),
            ?assertEqual({error, nil}, atomic_array:get_many(Array, Indexes ++ [-1])),
            ?assertEqual(0, atomic_array:sum(Array))
        end
     || Size <- ?SIZES
    ].

single_cells_of_a_large_array_test() ->
    Array = atomic_array:new_unsigned(140000),
    [
        begin
            {ok, nil} = atomic_array:set(Array, Index, -1),
            {ok, nil} = atomic_array:add(Array, Index, (1 bsl 64) + 3),
            ?assertEqual({ok, 2}, atomic_array:exchange(Array, Index, Index)),
            ?assertEqual({ok, nil}, atomic_array:compare_exchange(Array, Index, Index, 1)),
            ?assertEqual({ok, (1 bsl 64) - 1}, atomic_array:update(Array, Index, fun(Old) -> Old - 2 end)),
            ?assertEqual({ok, Index}, atomic_array:add_get(Array, Index, Index + 1))
        end
     || Index <- [0, 131071, 131072, 139999]
    ],
    [
        ?assertEqual(lists:duplicate(3, {error, nil}), [atomic_array:get(Array, Index), atomic_array:set(Array, Index, 1), atomic_array:add(Array, Index, 1)])
     || Index <- [-1, -131072, 140000, 262144, 1 bsl 64, 1.0]
    ],
    ?assertEqual(131071 + 131072 + 139999, atomic_array:sum(Array)).

a_process_may_be_killed_between_turns_test() ->
    Array = atomic_array:new_signed(1 bsl 20),
    [
        begin
            Parent = self(),
            Pid = spawn(fun Copy() -> Parent ! begun, atomic_array:to_bit_array(Array, big_endian), Copy() end),
            receive begun -> support:kill(Pid) end,
            support:flush()
        end
     || _ <- lists:seq(1, 10)
    ],
    ?assertEqual({ok, 0}, atomic_array:get(Array, 0)).
