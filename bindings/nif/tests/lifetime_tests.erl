%% How long an array lives, and that it stays itself.
-module(lifetime_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

an_array_outlives_its_creator_test() ->
    {Parent, Table} = {self(), ets:new(table, [public])},
    [
        begin
            Make = fun(Value) -> Array = atomic_array:new_signed(Size), atomic_array:fill(Array, Value), Array end,
            {_, Monitor} = spawn_monitor(fun() ->
                Parent ! {array, Make(1)},
                ets:insert(Table, {array, Make(2)}),
                persistent_term:put(?MODULE, Make(3))
            end),
            receive {'DOWN', Monitor, _, _, normal} -> ok end,
            %% Freed memory would be taken by these.
            [begin Make(9), garbage_collect() end || _ <- lists:seq(1, 20)],
            Kept = [receive {array, Sent} -> Sent end, ets:lookup_element(Table, array, 2), persistent_term:get(?MODULE)],
            ?assertEqual([Size, 2 * Size, 3 * Size], lists:map(fun atomic_array:sum/1, Kept))
        end
     || Size <- [1, 100000]
    ].

large_values_survive_collection_test() ->
    Values = [(1 bsl 63) + N * 16#7fffffffffff || N <- lists:seq(0, 20000)] ++ [(1 bsl 64) - 1],
    {ok, Array} = atomic_array:from_list(Values, unsigned),
    Singly = [atomic_array:get_or(Array, Index, 0) || Index <- lists:seq(0, 20001)],
    Read = [Singly, atomic_array:to_list(Array), atomic_array:drain(Array)],
    [garbage_collect(self(), [{type, Type}]) || Type <- [minor, minor, major]],
    ?assertEqual([Values, Values, Values], Read).

%% Programs compare arrays, and key maps and tables by them.
an_array_equals_only_itself_test() ->
    [
        begin
            [Array, Other] = [atomic_array:new_signed(Size) || _ <- [1, 2]],
            {Table, Map, Hash} = {ets:new(table, []), #{Array => found}, erlang:phash2(Array)},
            ets:insert(Table, {Array, found}),
            {ok, timed_out} = atomic_array:wait(Array, 0, 0, 0),
            {ok, nil} = atomic_array:add(Array, 0, 1),
            Copy = binary_to_term(term_to_binary(ets:first(Table))),
            ?assert(Copy =:= Array andalso Array /= Other),
            ?assertEqual({found, found, Hash}, {maps:get(Copy, Map), ets:lookup_element(Table, Copy, 2), erlang:phash2(Copy)}),
            ?assertEqual([{ok, 1}, {ok, 0}], [atomic_array:get(Each, 0) || Each <- [Copy, Other]])
        end
     || Size <- [1, 140000]
    ].
