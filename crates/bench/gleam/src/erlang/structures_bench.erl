%% The structures against their peers, with one call for each event. Both sides
%% have the same loop. Ours makes the calls that Gleam compiles its own to.
-module(structures_bench).

-export([run/3]).

%% How many of `Items` give a result that matches `Pattern`. `Call` may use `Item`.
-define(COUNT(Pattern, Call, Items),
    (fun
        Loop([], Total) -> Total;
        Loop([Item | Rest], Total) -> case Call of Pattern -> Loop(Rest, Total + 1); _ -> Loop(Rest, Total) end
    end)(Items, 0)
).

%% The same, for a call that always gives such a result.
-define(EACH(Pattern, Call, Items),
    (fun Loop([], Total) -> Total; Loop([Item | Rest], Total) -> Pattern = Call, Loop(Rest, Total + 1) end)(Items, 0)
).

-define(KEYS, 10000).
-define(PER_SECOND, 100000).
-define(PER_HOUR, 1000000).
-define(HOUR, 3600000).
-define(CAPACITY, 40000).

-type side() :: fun((pos_integer()) -> term()).
-type pair() :: fun((string(), pos_integer(), pos_integer(), side(), side()) -> ok).

%% A change of rate is timed on `Few` keys, and on ten times as many. `LongPair` takes fewer samples than `Pair`.
-spec run(pair(), pair(), pos_integer()) -> ok.
run(Pair, LongPair, Few) ->
    limiter(Pair),
    rate_changes(Pair, "change of rate, 10,000 keys", Few),
    rate_changes(LongPair, "change of rate, 100,000 keys", 10 * Few),
    histogram(Pair),
    bloom(Pair).

-spec keys(pos_integer(), pos_integer()) -> [binary()].
keys(First, Count) ->
    [iolist_to_binary(["user:", integer_to_list(10000000 + Number * 7919 rem 10000000)]) || Number <- lists:seq(First, First + Count - 1)].

%% A side whose every round must count from `Least` to `Most`.
-spec rounds(number(), number(), fun(() -> integer())) -> side().
rounds(Least, Most, Round) ->
    fun(Count) -> [true = Least =< Counted andalso Counted =< Most || _ <- lists:seq(1, Count), Counted <- [Round()]] end.

-spec limiter(pair()) -> ok.
limiter(Pair) ->
    [Fresh, Used, Spent] = [element(2, atomic_array@limiter:new(?KEYS, Limit, 1000000, Limit)) || Limit <- [1000 * ?PER_SECOND, 1000 * ?PER_SECOND, 1]],
    {Table, Empty, Keys} = {peers:bucket_table(), peers:bucket_table(), keys(1, ?KEYS)},
    _ = [
        {atomic_array@limiter:take(Used, Key, 1000), atomic_array@limiter:refund(Used, Key, 500), atomic_array@limiter:reset(Used, Key)}
     || Key <- Keys
    ],
    _ = [{atomic_array@limiter:take(Spent, Key, 1), peers:take(Empty, Key, 1, 1, 1)} || Key <- Keys],
    Side = fun(Round) -> rounds(0.99 * ?KEYS, ?KEYS, Round) end,
    Takes = fun(Limiter) -> Side(fun() -> ?COUNT({allowed, _}, atomic_array@limiter:take(Limiter, Item, 1), Keys) end) end,
    Peer = Side(fun() -> ?COUNT({allowed, _}, peers:take(Table, Item, 1, ?PER_SECOND, ?PER_SECOND), Keys) end),
    Pair("limiter by key", 3, ?KEYS, Takes(Fresh), Peer),
    Pair(
        "limiter by key, denied", 3, ?KEYS,
        Side(fun() -> ?COUNT({denied, _}, atomic_array@limiter:take(Spent, Item, 1), Keys) end),
        Side(fun() -> ?COUNT({denied, _}, peers:take(Empty, Item, 2, 1, 1), Keys) end)
    ),
    Pair("limiter by key, attempt", 3, ?KEYS, Side(fun() -> ?COUNT({report, granted, _, _, _}, atomic_array@limiter:attempt(Fresh, Item, 1), Keys) end), Peer),
    Pair("limiter after resets and refunds", 3, ?KEYS, Takes(Used), Takes(Fresh)).

%% Times `set_rate` on a limiter whose keys are all active, against one take for each key. The
%% rate is doubled and halved in turn, so every change converts every key.
-spec rate_changes(pair(), string(), pos_integer()) -> ok.
rate_changes(Pair, Name, Count) ->
    {{ok, Limiter}, Keys} = {atomic_array@limiter:new(Count, ?PER_HOUR, ?HOUR, ?PER_HOUR), keys(1, Count)},
    %% These tokens take over 7 minutes to come back, even at the doubled rate.
    _ = [atomic_array@limiter:take(Limiter, Key, ?PER_HOUR div 4) || Key <- Keys],
    Change = fun(Limit) -> {ok, _} = atomic_array@limiter:set_rate(Limiter, Limit, ?HOUR, ?PER_HOUR) end,
    Changes = fun(Rounds) -> [Change(Limit) || _ <- lists:seq(1, Rounds), Limit <- [2 * ?PER_HOUR, ?PER_HOUR]] end,
    %% A few keys find no room in a full table, or share a slot.
    NearlyAll = 0.95 * Count,
    Takes = rounds(NearlyAll, Count, fun() -> ?COUNT({allowed, _}, atomic_array@limiter:take(Limiter, Item, 1), Keys) end),
    %% Each round makes two changes, or two takes for each key.
    Pair(Name, 1, 2 * Count, Changes, fun(Rounds) -> Takes(2 * Rounds) end),
    true = atomic_array@limiter:active_keys(Limiter) >= NearlyAll,
    ok.

%% Latencies from a microsecond to a second, in nanoseconds.
-spec histogram(pair()) -> ok.
histogram(Pair) ->
    {{ok, Histogram}, Buckets} = {atomic_array@histogram:new(2), peers:histogram()},
    Values = [round(math:pow(10, 3 + 6 * (Number * 7919 rem ?KEYS) / ?KEYS)) || Number <- lists:seq(1, ?KEYS)],
    Pair(
        "histogram record", 20, ?KEYS,
        rounds(?KEYS, ?KEYS, fun() -> ?EACH({ok, _}, atomic_array_ffi:histogram_record(Histogram, Item), Values) end),
        rounds(?KEYS, ?KEYS, fun() -> ?EACH(ok, peers:record(Buckets, Item), Values) end)
    ).

%% A round of inserts fills a new filter. Half of the keys that are asked for are there.
-spec bloom(pair()) -> ok.
bloom(Pair) ->
    {Added, Asked} = {keys(1, ?CAPACITY), keys(?CAPACITY div 2 + 1, ?CAPACITY)},
    Sides = fun(New, Insert, Query) ->
        Full = New(),
        ?CAPACITY = Insert(Full),
        {
            rounds(?CAPACITY, ?CAPACITY, fun() -> Insert(New()) end),
            rounds(?CAPACITY / 2, ?CAPACITY / 2 * 1.012, fun() -> Query(Full) end)
        }
    end,
    {Inserts, Queries} = Sides(
        fun() -> {ok, Bloom} = atomic_array@bloom:new(?CAPACITY, 0.01), Bloom end,
        fun(Bloom) -> ?EACH(nil, atomic_array_ffi:bloom_insert(Bloom, Item), Added) end,
        fun(Bloom) -> ?COUNT(true, atomic_array_ffi:bloom_contains(Bloom, Item), Asked) end
    ),
    Against = fun(Suffix, {PeerInserts, PeerQueries}) ->
        Pair("Bloom insert" ++ Suffix, 1, ?CAPACITY, Inserts, PeerInserts),
        Pair("Bloom query" ++ Suffix, 1, ?CAPACITY, Queries, PeerQueries)
    end,
    Against("", Sides(
        fun() -> peers:filter(?CAPACITY) end,
        fun(Filter) -> ?EACH(ok, peers:insert(Filter, Item), Added) end,
        fun(Filter) -> ?COUNT(true, peers:contains(Filter, Item), Asked) end
    )),
    Against(", against a one-cell filter", Sides(
        fun() -> peers:blocked_filter(?CAPACITY) end,
        fun(Filter) -> ?EACH(ok, peers:insert_blocked(Filter, Item), Added) end,
        fun(Filter) -> ?COUNT(true, peers:contains_blocked(Filter, Item), Asked) end
    )).
