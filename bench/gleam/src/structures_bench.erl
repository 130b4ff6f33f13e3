%% The structures against their peers, with one call for each event. Both sides
%% have the same loop. Ours makes the calls that Gleam compiles its own to.
-module(structures_bench).

-export([run/1]).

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
-define(CAPACITY, 40000).

-type side() :: fun((pos_integer()) -> term()).
-type pair() :: fun((string(), pos_integer(), pos_integer(), side(), side()) -> ok).

-spec run(pair()) -> ok.
run(Pair) ->
    limiter(Pair),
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
    {ok, Limiter} = atomic_array@limiter:new(?KEYS, ?PER_SECOND, 1000, ?PER_SECOND),
    {Table, Keys} = {peers:bucket_table(), keys(1, ?KEYS)},
    Side = fun(Round) -> rounds(0.99 * ?KEYS, ?KEYS, Round) end,
    Pair(
        "limiter by key", 3, ?KEYS,
        Side(fun() -> ?COUNT({allowed, _}, atomic_array_ffi:limiter_take(Limiter, Item, 1), Keys) end),
        Side(fun() -> ?COUNT({allowed, _}, peers:take(Table, Item, 1, ?PER_SECOND, ?PER_SECOND), Keys) end)
    ).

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

%% Fills a new filter and asks it as many times, for keys of which half are there.
-spec bloom(pair()) -> ok.
bloom(Pair) ->
    {Added, Asked} = {keys(1, ?CAPACITY), keys(?CAPACITY div 2 + 1, ?CAPACITY)},
    Side = fun(Round) -> rounds(?CAPACITY / 2, ?CAPACITY / 2 * 1.012, Round) end,
    Ours = Side(fun() ->
        {ok, Bloom} = atomic_array@bloom:new(?CAPACITY, 0.01),
        ?CAPACITY = ?EACH(nil, atomic_array_ffi:bloom_insert(Bloom, Item), Added),
        ?COUNT(true, atomic_array_ffi:bloom_contains(Bloom, Item), Asked)
    end),
    Classic = Side(fun() ->
        Filter = peers:filter(?CAPACITY),
        ?CAPACITY = ?EACH(ok, peers:insert(Filter, Item), Added),
        ?COUNT(true, peers:contains(Filter, Item), Asked)
    end),
    Blocked = Side(fun() ->
        Filter = peers:blocked_filter(?CAPACITY),
        ?CAPACITY = ?EACH(ok, peers:insert_blocked(Filter, Item), Added),
        ?COUNT(true, peers:contains_blocked(Filter, Item), Asked)
    end),
    Pair("Bloom insert and query", 1, 2 * ?CAPACITY, Ours, Classic),
    Pair("Bloom insert and query against one cell a key", 1, 2 * ?CAPACITY, Ours, Blocked).
