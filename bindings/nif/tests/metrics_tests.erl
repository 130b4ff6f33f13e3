%% What only the BEAM can do to a registry. Nothing here is timed.
-module(metrics_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

-define(METRICS, atomic_array@metrics).

ok({ok, Value}) -> Value.

with_counter(Series) ->
    Registry = ok(?METRICS:new(Series)),
    {Registry, ok(?METRICS:counter(Registry, <<"hits_total">>, <<>>, [<<"path">>]))}.

bad_terms_change_nothing_test() ->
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
        ?assertEqual(Before, atomic_array:to_list(Registry))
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
                ?assert(is_binary(?METRICS:to_prometheus(Registry)))
            end
         || Value <- [0, 1, 2, 16, 1025, 3000, 1 bsl 40, 1 bsl 63, -1]
        ]
    end).

an_export_yields_as_erlang_code_does_test() ->
    {Registry, Hits} = with_counter(20000),
    [ok(?METRICS:increment(Hits, [integer_to_binary(Number)], 1)) || Number <- lists:seq(1, 20000)],
    {Pid, Monitor} = spawn_monitor(fun() -> receive go -> exit(?METRICS:to_prometheus(Registry)) end end),
    erlang:trace(Pid, true, [running]),
    Pid ! go,
    Text = receive {'DOWN', Monitor, _, _, Reason} -> Reason end,
    Delivered = erlang:trace_delivered(Pid),
    receive {trace_delivered, Pid, Delivered} -> ok end,
    {messages, Traces} = process_info(self(), messages),
    ?assertEqual(20002, length(binary:matches(Text, <<"\n">>))),
    ?assert(length([out || {trace, _, out, _} <- Traces]) > 200).
