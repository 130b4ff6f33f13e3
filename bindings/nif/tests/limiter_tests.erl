%% What only the BEAM can do to a limiter. Nothing here is timed.
-module(limiter_tests).

-include_lib("eunit/include/eunit.hrl").

-define(LIMITER, atomic_array@limiter).

%% Copying a long binary in one step would hold the scheduler. The process is given so much
%% room that it collects no garbage, so any such copy is still listed afterwards.
a_long_key_with_a_prefix_is_never_copied_whole_test() ->
    Long = binary:copy(<<"12345678">>, 1 bsl 19),
    {ok, Limiter} = ?LIMITER:new(10, 1, 1000, 9),
    Work = fun() ->
        [
            ?LIMITER:attempt(?LIMITER:with_prefix(?LIMITER:with_prefix(Limiter, First), Second), Key, 1)
         || {First, Second, Key} <- [{Long, <<>>, <<"a">>}, {<<1:3>>, Long, <<>>}, {<<"a">>, <<"b">>, Long}]
        ],
        {binary, Binaries} = process_info(self(), binary),
        exit({long, lists:usort([Id || {Id, Size, _} <- Binaries, Size >= byte_size(Long)])})
    end,
    {_, Monitor} = spawn_opt(Work, [monitor, {min_heap_size, 1 bsl 20}, {min_bin_vheap_size, 1 bsl 26}]),
    receive {'DOWN', Monitor, _, _, Reason} -> ?assertMatch({long, [_]}, Reason) end.

a_key_is_the_same_wherever_its_prefix_ends_test_() ->
    Check = fun() ->
        rand:seed(exsss, 1),
        Bytes = rand:bytes(140000),
        [
            begin
                <<First:FirstBits/bitstring, Second:SecondBits/bitstring, Key:KeyBits/bitstring, _/bitstring>> = Bytes,
                {ok, Limiter} = ?LIMITER:new(10, 1, 1000, 1),
                Prefixed = ?LIMITER:with_prefix(?LIMITER:with_prefix(Limiter, First), Second),
                {allowed, 0} = ?LIMITER:take_bits_at(Prefixed, Key, 1, 0),
                Whole = <<First/bitstring, Second/bitstring, Key/bitstring>>,
                ?assertEqual({denied, 1000}, ?LIMITER:take_bits_at(Limiter, Whole, 1, 0))
            end
         || FirstBits <- [0, 3, 8 * 65536, 8 * 65536 + 5], SecondBits <- [0, 13, 8 * 65536], KeyBits <- [0, 8, 21]
        ]
    end,
    {timeout, 60, fun() -> support:on_both_engines(Check) end}.
