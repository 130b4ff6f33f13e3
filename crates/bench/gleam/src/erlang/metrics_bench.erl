%% Times the registry against ETS, with three labels. Both sides of a case run the same loop.
-module(metrics_bench).

-export([run/3]).

-define(LABELS, [<<"method">>, <<"path">>, <<"status">>]).
-define(BOUNDS, [5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10000]).
-define(SERIES, 256).

%% One side of a case. In each round it makes `Call` for each of `Items`, and matches the result
%% against `Pattern`. `Call` may use `Item`, and `Count`, which is the number of rounds left.
-define(SIDE(Pattern, Call, Items), fun(Rounds) ->
    (fun
        Loop(_, 0) -> ok;
        Loop([], Count) -> Loop(Items, Count - 1);
        Loop([Item | Rest], Count) -> Pattern = Call, Loop(Rest, Count)
    end)(Items, Rounds)
end).

-type side() :: fun((pos_integer()) -> term()).
-type pair() :: fun((string(), pos_integer(), pos_integer(), side(), side()) -> ok).

%% The exports have `Few` series, or ten times as many. `LongPair` takes fewer samples than `Pair`.
-spec run(pair(), pair(), pos_integer()) -> ok.
run(Pair, LongPair, Few) ->
    {{ok, Registry}, All} = {atomic_array@metrics:new(1000), values(?SERIES)},
    {ok, Hits} = atomic_array@metrics:counter(Registry, <<"hits_total">>, <<>>, ?LABELS),
    {ok, Waits} = atomic_array@metrics:distribution(Registry, <<"wait_seconds">>, <<>>, ?LABELS, ?BOUNDS, 3),
    Counters = ets:new(counters, [public, {write_concurrency, true}]),
    Histograms = ets:new(histograms, [public, {read_concurrency, true}]),
    true = ets:insert(Histograms, [{{wait_seconds, Values}, atomics:new(13, [])} || Values <- All]),
    Both = fun(Name, Ours, Peer) ->
        Pair(Name, 100, ?SERIES, Ours, Peer),
        Pair(Name ++ ", two threads", 500, ?SERIES, twice(Ours), twice(Peer))
    end,
    Both("metrics increment", ?SIDE({ok, _}, atomic_array@metrics:increment(Hits, Item, 1), All), ?SIDE(_, increment(Counters, Item), All)),
    Both("metrics observe", ?SIDE({ok, _}, atomic_array@metrics:observe(Waits, Item, 10 * Count), All), ?SIDE(ok, observe(Histograms, Item, 10 * Count), All)),
    {{ok, Bound}, Array, Ones} = {atomic_array@metrics:bind_counter(Hits, hd(All)), atomic_array:new_unsigned(1), [1 || _ <- All]},
    Pair("metrics increment, bound", 1000, ?SERIES, ?SIDE({ok, _}, atomic_array@metrics:increment(Bound, [], Item), Ones), ?SIDE({ok, _}, atomic_array_ffi:add(Array, 0, Item), Ones)),
    [{Small, SmallPeer}, {Large, LargePeer}] = [counter_exports(Series) || Series <- [Few, 10 * Few]],
    Pair("export of 10,000 series", 1, Few, Small, SmallPeer),
    LongPair("export of 100,000 series", 1, 10 * Few, Large, LargePeer),
    LongPair("export of 100,000 series, against 10,000", 1, 10 * Few, Large, fun(Count) -> Small(10 * Count) end),
    {Distributions, DistributionsPeer} = distribution_exports(Few),
    LongPair("export of 10,000 distributions", 1, Few, Distributions, DistributionsPeer).

-spec values(pos_integer()) -> [[binary()]].
values(Count) ->
    {Methods, Statuses} = {{<<"GET">>, <<"POST">>, <<"PUT">>, <<"DELETE">>}, {<<"200">>, <<"404">>, <<"429">>, <<"500">>}},
    [
        [element(Number rem 4 + 1, Methods), iolist_to_binary(["/api/items/", integer_to_list(Number div 16)]), element(Number div 4 rem 4 + 1, Statuses)]
     || Number <- lists:seq(0, Count - 1)
    ].

%% Runs a side in two processes. They must run long enough for the BEAM to move one to another scheduler.
-spec twice(side()) -> side().
twice(Side) ->
    fun(Count) ->
        Workers = [spawn_monitor(fun() -> Side(Count) end) || _ <- [1, 2]],
        [receive {'DOWN', Monitor, _, _, Reason} -> normal = Reason end || {_, Monitor} <- Workers]
    end.

-spec increment(ets:table(), [binary()]) -> integer().
increment(Table, Values) ->
    Key = {hits_total, Values, erlang:system_info(scheduler_id)},
    ets:update_counter(Table, Key, 1, {Key, 0}).

-spec observe(ets:table(), [binary()], integer()) -> ok.
observe(Table, Values, Value) ->
    Cells = ets:lookup_element(Table, {wait_seconds, Values}, 2),
    atomics:add(Cells, bucket(?BOUNDS, Value, 2), 1),
    atomics:add(Cells, 1, Value).

-spec bucket([integer()], integer(), pos_integer()) -> pos_integer().
bucket([Bound | Bounds], Value, Index) when Bound < Value -> bucket(Bounds, Value, Index + 1);
bucket(_, _, Index) -> Index.

%% Our side and the peer's. The peer sorts its series as we do, but escapes nothing.
-spec counter_exports(pos_integer()) -> {side(), side()}.
counter_exports(Series) ->
    {{ok, Registry}, Table} = {atomic_array@metrics:new(Series), ets:new(counters, [public])},
    {ok, Hits} = atomic_array@metrics:counter(Registry, <<"hits_total">>, <<>>, ?LABELS),
    _ = [{{ok, _} = atomic_array@metrics:increment(Hits, Values, 1), increment(Table, Values)} || Values <- values(Series)],
    Line = fun({{_, [Method, Path, Status], _}, Count}) ->
        [<<"hits_total{method=\"">>, Method, <<"\",path=\"">>, Path, <<"\",status=\"">>, Status, <<"\"} ">>, integer_to_binary(Count), $\n]
    end,
    export_sides(Registry, Table, Line).

-spec distribution_exports(pos_integer()) -> {side(), side()}.
distribution_exports(Series) ->
    {{ok, Registry}, Table} = {atomic_array@metrics:new(Series), ets:new(histograms, [public])},
    {ok, Waits} = atomic_array@metrics:distribution(Registry, <<"wait_milliseconds">>, <<>>, ?LABELS, ?BOUNDS, 0),
    true = ets:insert(Table, [{{wait_seconds, Values}, atomics:new(13, [])} || Values <- values(Series)]),
    _ = [{{ok, _} = atomic_array@metrics:observe(Waits, Values, 42), observe(Table, Values, 42)} || Values <- values(Series)],
    Buckets = lists:enumerate(2, [integer_to_binary(Bound) || Bound <- ?BOUNDS] ++ [<<"+Inf">>]),
    Lines = fun({{_, [Method, Path, Status]}, Cells}) ->
        Labels = <<"{method=\"", Method/binary, "\",path=\"", Path/binary, "\",status=\"", Status/binary, "\"">>,
        BucketLine = fun({Index, Bound}, Earlier) ->
            Total = Earlier + atomics:get(Cells, Index),
            {[<<"wait_milliseconds_bucket">>, Labels, <<",le=\"">>, Bound, <<"\"} ">>, integer_to_binary(Total), $\n], Total}
        end,
        {BucketLines, Count} = lists:mapfoldl(BucketLine, 0, Buckets),
        iolist_to_binary([
            BucketLines,
            [<<"wait_milliseconds_sum">>, Labels, <<"} ">>, integer_to_binary(atomics:get(Cells, 1)), $\n],
            [<<"wait_milliseconds_count">>, Labels, <<"} ">>, integer_to_binary(Count), $\n]
        ])
    end,
    export_sides(Registry, Table, Lines).

%% `Format` gives the text of one row of the peer's table.
-spec export_sides(atomic_array@metrics:registry(), ets:table(), fun((tuple()) -> iodata())) -> {side(), side()}.
export_sides(Registry, Table, Format) ->
    {
        in_new_processes(fun() -> atomic_array@metrics:to_prometheus(Registry) end),
        in_new_processes(fun() -> iolist_to_binary(lists:map(Format, lists:sort(ets:tab2list(Table)))) end)
    }.

%% Each export has a process of its own, as a request would.
-spec in_new_processes(fun(() -> binary())) -> side().
in_new_processes(Export) ->
    Once = fun() -> {_, Monitor} = spawn_monitor(Export), receive {'DOWN', Monitor, _, _, Reason} -> normal = Reason end end,
    fun(Count) -> [Once() || _ <- lists:seq(1, Count)] end.
