%% What only the BEAM can do to a registry. Nothing here is timed.
-module(metrics_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

-define(METRICS, atomic_array@metrics).

ok({ok, Value}) -> Value.

with_counter(Series) ->
    Registry = ok(?METRICS:new(Series)),
    {Registry, ok(?METRICS:counter(Registry, <<"hits_total">>, <<>>, [<<"path">>]))}.

bad_terms_change_only_the_count_of_dropped_updates_test() ->
    support:on_both_engines(fun() ->
        {Registry, Hits} = with_counter(5),
        Before = atomic_array:to_list(Registry),
        Declare = fun(Name, Help, Labels, Bounds) -> ?METRICS:distribution(Registry, Name, Help, Labels, Bounds, 0) end,
        [
            ?assertEqual({error, invalid_text}, Result)
         || Bad <- [<<255>>, <<"a", 16#C3>>, <<16#ED, 16#A0, 16#80>>, <<16#C0, 16#80>>],
            Result <- [
                ?METRICS:increment(Hits, [Bad], 1), ?METRICS:counter_value(Hits, [Bad]), ?METRICS:bind_counter(Hits, [Bad]),
                Declare(Bad, <<>>, [], []), Declare(<<"a">>, Bad, [], []), Declare(<<"a">>, <<>>, [Bad], [])
            ]
        ],
        [?assertEqual({error, invalid_bounds}, Declare(<<"a">>, <<>>, [], [Bound])) || Bound <- [1 bsl 63, -(1 bsl 63) - 1]],
        ?assertEqual({error, {past_limit, value_bytes}}, ?METRICS:increment(Hits, [binary:copy(<<"a">>, 1 bsl 24)], 1)),
        ?assertEqual({error, {wrong_value_count, 1, 1000}}, ?METRICS:increment(Hits, lists:duplicate(1000, <<>>), 1)),
        [?assertError(_, ?METRICS:increment(Hits, Values, 1)) || Values <- [["a"], [1], [<<1:3>>], [<<"a">> | tail], nil]],
        [?assertError(_, ?METRICS:increment(Hits, [<<"a">>], Amount)) || Amount <- [1.0, one]],
        %% Four texts were refused in an increment and in a bind, and one text was too long.
        ?assertEqual(9, ?METRICS:dropped_updates(Registry)),
        ?assertEqual(1, length([changed || {Old, New} <- lists:zip(Before, atomic_array:to_list(Registry)), Old =/= New]))
    end).

amounts_are_reduced_and_a_zero_byte_is_text_test() ->
    support:on_both_engines(fun() ->
        {_, Hits} = with_counter(5),
        [ok(?METRICS:increment(Hits, [Path], Amount)) || {Path, Amount} <- [{<<0>>, (1 bsl 64) - 1}, {<<>>, (1 bsl 100) + 2}]],
        ?assertEqual([(1 bsl 64) - 1, 2, 0], [ok(?METRICS:counter_value(Hits, [Path])) || Path <- [<<0>>, <<>>, <<0, 0>>]])
    end).

a_handle_outlasts_its_cells_being_overwritten_test() ->
    support:on_both_engines(fun() ->
        [
            begin
                {Registry, Hits} = with_counter(5),
                Waits = ok(?METRICS:distribution(Registry, <<"waits">>, <<>>, [], [1, 2], 0)),
                atomic_array:fill(Registry, Value),
                _ = [?METRICS:increment(Hits, [<<"a">>], 1), ?METRICS:observe(Waits, [], 1), ?METRICS:totals(Waits, [])],
                _ = ?METRICS:gauge(Registry, <<"a">>, <<>>, []),
                _ = [?METRICS:remove(Registry, [{<<"path">>, <<"a">>}]), ?METRICS:share_in_use(Registry)],
                ?assert(is_binary(unicode:characters_to_binary(?METRICS:to_prometheus(Registry))))
            end
         || Value <- [0, 1, 2, 16, 1025, 3000, 1 bsl 40, 1 bsl 63, -1]
        ]
    end).

a_wrong_number_of_values_is_not_a_dropped_update_test() ->
    support:on_both_engines(fun() ->
        {Registry, Hits} = with_counter(5),
        Huge = binary:copy(<<"a">>, 1 bsl 20),
        ?assertEqual({error, {wrong_value_count, 1, 2}}, ?METRICS:increment(Hits, [Huge, Huge], 1)),
        ?assertEqual({error, {wrong_value_count, 1, 0}}, ?METRICS:increment(Hits, [], -1)),
        ?assertEqual({error, {past_limit, value_bytes}}, ?METRICS:counter_value(Hits, [Huge])),
        ?assertEqual(0, ?METRICS:dropped_updates(Registry))
    end).

a_label_that_no_series_can_have_removes_nothing_test() ->
    support:on_both_engines(fun() ->
        {Registry, Hits} = with_counter(5),
        ok(?METRICS:increment(Hits, [<<16#FFFD/utf8>>], 1)),
        Pairs = [{<<"path">>, <<255>>}, {<<255>>, <<>>}, {<<"path">>, binary:copy(<<"a">>, 1 bsl 24)}],
        ?assertEqual([0, 0, 0], [?METRICS:remove(Registry, [Pair]) || Pair <- Pairs]),
        ?assertEqual(1, ?METRICS:remove(Registry, [{<<"path">>, <<16#FFFD/utf8>>}]))
    end).

%% The result of `Work`, and the scheduler of each turn that it took. A dirty scheduler's id is 0.
turns(Work) ->
    {Pid, Monitor} = spawn_monitor(fun() -> receive go -> exit({done, Work()}) end end),
    erlang:trace(Pid, true, [running, scheduler_id]),
    Pid ! go,
    {done, Result} = receive {'DOWN', Monitor, _, _, Reason} -> Reason end,
    Delivered = erlang:trace_delivered(Pid),
    receive {trace_delivered, Pid, Delivered} -> ok end,
    {Result, [Scheduler || {trace, _, in, _, Scheduler} <- support:flush()]}.

with_many_series() ->
    {Registry, Hits} = with_counter(20000),
    [ok(?METRICS:increment(Hits, [integer_to_binary(Number)], 1)) || Number <- lists:seq(1, 20000)],
    Registry.

export_many_series() ->
    Registry = with_many_series(),
    turns(fun() -> ?METRICS:to_prometheus(Registry) end).

a_long_export_yields_and_is_the_same_on_both_engines_test() ->
    {Text, NativeTurns} = export_many_series(),
    {PortableText, PortableTurns} = support:on_engine(portable, #{}, fun export_many_series/0),
    ?assertEqual(20002, length(binary:matches(Text, <<"\n">>))),
    ?assert(Text =:= PortableText),
    ?assert(length(PortableTurns) > 200, length(PortableTurns)),
    ?assert(length(NativeTurns) > 20, length(NativeTurns)),
    ?assertNot(lists:member(0, NativeTurns)).

a_long_removal_yields_test() ->
    Registry = with_many_series(),
    {Count, Turns} = turns(fun() -> ?METRICS:remove(Registry, [{<<"__name__">>, <<"hits_total">>}]) end),
    ?assertEqual(20000, Count),
    ?assert(length(Turns) > 20, length(Turns)).

a_transient_registry_starts_empty_once_its_users_are_gone_test() ->
    support:with_folder(fun(Folder) ->
        Path = list_to_binary(Folder ++ "/metrics"),
        Count = fun(Series) ->
            Registry = ok(?METRICS:open_transient(Path, Series)),
            Hits = ok(?METRICS:counter(Registry, <<"hits_total">>, <<>>, [])),
            ok(?METRICS:increment(Hits, [], 1)),
            {Hits, {?METRICS:capacity(Registry), ok(?METRICS:counter_value(Hits, []))}}
        end,
        InAnotherVm = fun(Series) -> support:in_new_vm(#{}, fun() -> element(2, Count(Series)) end) end,
        ?assertEqual({10, 1}, InAnotherVm(10)),
        %% The first VM may still be exiting, and then this one would join its registry.
        support:eventually(fun() -> InAnotherVm(20) =:= {20, 1} end),
        {Hits, {Capacity, Mine}} = Count(20),
        ?assertEqual({Capacity, Mine + 1}, InAnotherVm(30)),
        ?assertEqual({ok, Mine + 1}, ?METRICS:counter_value(Hits, []))
    end).
