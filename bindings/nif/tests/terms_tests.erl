%% What Erlang callers can pass that Gleam's types would not allow.
-module(terms_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

terms(Array) ->
    Huge = 1 bsl 1000000,
    [
        Array, 0, 1, 3, 4, -1, 7, 1 bsl 40, 1 bsl 64, Huge, -Huge, 0.5, 1.0, 1.0e300, nil, signed, big_endian, 'xor',
        [], [1 | 2], [{0, 1} | bad], [{0}], [{0, 1, 2}], [{0, a}], [[]], [4], [{4, 1}], [Huge, -Huge], "text",
        <<>>, <<1:3>>, <<1:64>>, {}, {word, bad}, {word, 1}, {atomic_array, 9, signed, {}}, #{}, self(), fun(X) -> X end,
        make_ref(), atomics:new(9, []), ets:new(table, []), counters:new(1, [])
    ].

arbitrary_terms_give_errors_test() ->
    Arrays = [Before, Array, After] = [atomic_array:new_signed(4) || _ <- [1, 2, 3]],
    [atomic_array:fill(Each, 7) || Each <- Arrays],
    Terms = list_to_tuple(terms(Array)),
    rand:seed(exsss, 1),
    Pick = fun() -> element(rand:uniform(tuple_size(Terms)), Terms) end,
    Functions = [Function || {_, _, Arity} = Function <- operations:functions([atomic_array_ffi | operations:gleam_modules()]), Arity > 0],
    ?assert(length(Functions) > 100),
    [
        try
            apply(M, F, [if Round rem 3 > 0 -> Array; true -> Pick() end | [Pick() || _ <- lists:seq(2, Arity)]])
        catch
            error:{atomic_array, Message} -> ?assertEqual(nomatch, binary:match(Message, <<"bug">>));
            error:_ -> ok
        end
     || {M, F, Arity} <- Functions, Round <- lists:seq(1, support:rounds(30, 300))
    ],
    ?assertEqual([7, 7, 7, 7, 7, 7, 7, 7], atomic_array:to_list(Before) ++ atomic_array:to_list(After)).

a_bad_term_changes_nothing_test() ->
    Array = atomic_array:new_signed(2),
    [?assertError(_, atomic_array:add_many(Array, [{0, 1} | Bad])) || Bad <- [tail, [{1, 0.5}], [1], [{1, 1, 1}]]],
    ?assertError(_, atomic_array@bit:set_many(Array, [1 | 2])),
    ?assertError(_, atomic_array:add(Array, 0, 1.0)),
    ?assertError(_, atomic_array:wait(Array, 0, 0, soon)),
    ?assertError(_, atomic_array:wait_async(Array, 0, 0, 1, not_a_function)),
    ?assertEqual({error, nil}, atomic_array:add(Array, 1.0, 1)),
    ?assertEqual([0, 0], atomic_array:to_list(Array)).

foreign_references_are_refused_test() ->
    [?assertError(badarg, atomic_array:add(Foreign, 0, 1)) || Foreign <- [make_ref(), atomics:new(1, []), ets:new(t, [])]],
    ?assertEqual({error, invalid_message}, atomic_array@worker:attach(make_ref())),
    ?assertError(badarg, atomics:get(atomic_array:new_signed(1), 1)).

huge_bignums_are_reduced_test() ->
    {Array, Huge} = {atomic_array:new_signed(1), 1 bsl 1000000},
    {ok, nil} = atomic_array:set(Array, 0, -Huge - 5),
    {ok, nil} = atomic_array:add_many(Array, lists:duplicate(100, {0, Huge + 1})),
    ?assertEqual({ok, 96}, atomic_array:add_within(Array, 0, 1, -Huge, Huge)),
    ?assertEqual({error, {out_of_range, 96}}, atomic_array:add_within(Array, 0, Huge, 0, Huge * 2)),
    ?assertEqual({error, nil}, atomic_array:get(Array, Huge)).

the_drop_in_constructors_raise_the_words_of_new_test() ->
    Words = <<"size 1099511627776 is above the limit of 4294967296 cells">>,
    ?assertError({atomic_array, Words}, atomic_array:new_unsigned(1 bsl 40)).

a_bit_array_that_starts_mid_byte_is_read_test() ->
    <<_:3, Bits:800/bitstring, _/bitstring>> = <<0:3, 258:64, 0:741>>,
    ?assertEqual({error, {partial_cell, 800}}, atomic_array:from_bit_array(Bits, signed, big_endian)),
    {ok, Array} = atomic_array:from_bit_array(binary:part(Bits, 0, 96), signed, big_endian),
    ?assertEqual({12, 258}, {atomic_array:size(Array), atomic_array:sum(Array)}).
