%% Times each case against its baseline, and prints the pairs for xtask.
-module(beam_bench).

-export([main/2, portable/1]).

-define(SIZE, 1024).
-define(LARGE, (1 bsl 40)).

%% A baseline loop with the shape of those in loops.gleam. `Call` may use `Count`.
-define(LOOP(Pattern, Call, Next), fun(Rounds) ->
    (fun Loop(0, Total) -> Total; Loop(Count, Total) -> Pattern = Call, Loop(Count - 1, Next) end)(Rounds, 0)
end).
-define(DONE(Call), ?LOOP({ok, _}, Call, Total + 1)).
-define(KEPT(Pattern, Call), ?LOOP(Pattern, Call, keep(Total, Value))).

-type side() :: fun((pos_integer()) -> term()).
-type pair() :: fun((string(), pos_integer(), pos_integer(), side(), side()) -> ok).

-spec keep(integer(), integer()) -> integer().
keep(Total, Value) when Value >= ?LARGE -> Total + 1;
keep(Total, _) -> Total.

%% With `Samples` of 1, each case runs once and briefly.
-spec pairing(pos_integer()) -> pair().
pairing(Samples) ->
    fun(Name, Count, Units, Ours, Baseline) ->
        pair(Name, Samples, if Samples =:= 1 -> 1; true -> Count end, Units, Ours, Baseline)
    end.

-spec main(pos_integer(), string()) -> ok.
main(Samples, FloorPath) ->
    native = atomic_array:engine(),
    floor_nif:load(FloorPath),
    Pair = pairing(Samples),
    on_either_engine(Pair, Samples),
    against_a_nif(fun(Name, Ours, Baseline) -> Pair(Name ++ " against a NIF", 300000, 1, Ours, Baseline) end),
    Size = fun(_) when Samples =:= 1 -> ?SIZE; (Power) -> round(math:pow(10, Power)) end,
    _ = [sum(Pair, "sum of 10^" ++ integer_to_list(Power), Size(Power)) || Power <- [3, 6, 7]],
    io:format("figure\tbytes per size-1 array\t~.1f~n", [bytes_each(fun() -> atomic_array:new_signed(1) end)]),
    io:format("figure\tbytes per built-in size-1 array\t~.1f~n", [bytes_each(fun() -> atomics:new(1, []) end)]).

-spec portable(pos_integer()) -> ok.
portable(Samples) ->
    portable = atomic_array:engine(),
    Pair = pairing(Samples),
    on_either_engine(Pair, Samples),
    against_atomics(Pair, " of negative values", -?LARGE),
    %% Above 1 MiB it must find the segment first.
    {Array, Atomics} = filled(1 bsl 18),
    Pair("add in a large array", 300000, 1, fun(Count) -> loops:add(Array, Count, 0) end, ?DONE(builtin:add(Atomics, Count rem ?SIZE, ?LARGE))).

-spec on_either_engine(pair(), pos_integer()) -> ok.
on_either_engine(Pair, Samples) ->
    against_atomics(Pair, "", ?LARGE),
    {Array, Atomics} = filled(?SIZE),
    Pair("fetch_or", 300000, 1, fun(Count) -> loops:fetch_or(Array, Count, 0) end, ?KEPT({ok, Value}, builtin:fetch_or(Atomics, Count rem ?SIZE, Count))),
    Pair("new", 300000, 1, fun(Count) -> loops:new(Array, Count) end, ?LOOP(_, atomics:new(1, []), Total)),
    sum(Pair, "sum", ?SIZE),
    Amounts = [{Index, ?LARGE} || Index <- lists:seq(0, ?SIZE - 1)],
    Pair("add_many", 500, ?SIZE, fun(Count) -> 0 = loops:add_many(Array, Amounts, Count) end, ?LOOP(ok, builtin:add_many(Atomics, Amounts), Total)),
    Few = if Samples =:= 1 -> 100; true -> 10000 end,
    LongPair = pairing(min(Samples, 3)),
    structures_bench:run(Pair, LongPair, Few),
    metrics_bench:run(Pair, LongPair, Few),
    Pair("wake-up", 5000, 2, fun volley/1, fun volley_by_messages/1).

%% Both sides have the same loop. Ours makes the calls that Gleam compiles its own to.
-spec against_atomics(pair(), string(), integer()) -> ok.
against_atomics(Pair, Suffix, Base) ->
    {Array, Atomics} = filled(?SIZE, Base),
    One = fun(Name, Ours, Baseline) -> Pair(Name ++ Suffix, 300000, 1, Ours, Baseline) end,
    One("compare_exchange", ?DONE(atomic_array_ffi:compare_exchange(Array, Count rem ?SIZE, Base, Base)), ?DONE(builtin:compare_exchange(Atomics, Count rem ?SIZE, Base, Base))),
    One("get", ?KEPT({ok, Value}, atomic_array_ffi:get(Array, Count rem ?SIZE)), ?KEPT({ok, Value}, builtin:get(Atomics, Count rem ?SIZE))),
    One("set", ?DONE(atomic_array_ffi:set(Array, Count rem ?SIZE, Base + Count)), ?DONE(builtin:set(Atomics, Count rem ?SIZE, Base + Count))),
    One("exchange", ?KEPT({ok, Value}, atomic_array_ffi:exchange(Array, Count rem ?SIZE, Base + Count)), ?KEPT({ok, Value}, builtin:exchange(Atomics, Count rem ?SIZE, Base + Count))),
    One("add", ?DONE(atomic_array_ffi:add(Array, Count rem ?SIZE, Base)), ?DONE(builtin:add(Atomics, Count rem ?SIZE, Base))),
    One("update", fun(Count) -> true = loops:update(Array, Count, 0) >= 0 end, ?KEPT({ok, Value}, builtin:update(Atomics, Count rem ?SIZE, fun(Old) -> Old + 1 end))),
    Pair("to_list" ++ Suffix, 300, ?SIZE, fun(Count) -> loops:to_list(Array, Count, 0) end, ?KEPT([Value | _], builtin:to_list(Atomics, ?SIZE))).

-spec pair(string(), pos_integer(), pos_integer(), pos_integer(), side(), side()) -> ok.
pair(Name, Samples, Count, Units, Ours, Baseline) ->
    Time = fun(Side) -> element(1, timer:tc(fun() -> Side(Count) end, nanosecond)) / Count / Units end,
    Sample = fun
        (Number) when Number rem 2 =:= 0 -> Own = Time(Ours), [Name, Own, Time(Baseline)];
        (_) -> Other = Time(Baseline), [Name, Time(Ours), Other]
    end,
    %% A process of its own, so that one case's garbage is not the next one's cost.
    {_, Monitor} = spawn_monitor(fun() ->
        [_WarmUp | Lines] = lists:map(Sample, lists:seq(0, Samples)),
        lists:foreach(fun(Line) -> io:format("pair\t~s\t~f\t~f~n", Line) end, Lines)
    end),
    receive {'DOWN', Monitor, _, _, Reason} -> normal = Reason end,
    ok.

-spec filled(pos_integer()) -> {atomic_array:atomic_array(), atomics:atomics_ref()}.
filled(Size) -> filled(Size, ?LARGE).

-spec filled(pos_integer(), integer()) -> {atomic_array:atomic_array(), atomics:atomics_ref()}.
filled(Size, Value) ->
    {Array, Atomics} = {atomic_array:new_signed(Size), atomics:new(Size, [])},
    atomic_array:fill(Array, Value),
    _ = (?LOOP(ok, atomics:put(Atomics, Count, Value), Total))(Size),
    {Array, Atomics}.

-spec against_a_nif(fun((string(), side(), side()) -> ok)) -> ok.
against_a_nif(Pair) ->
    {{Array, _}, Floor} = {filled(?SIZE), floor_nif:new(?SIZE)},
    Ours = fun(Loop) -> fun(Count) -> true = Loop(Array, Count, 0) >= 0 end end,
    _ = (?DONE(floor_nif:set(Floor, Count rem ?SIZE, ?LARGE)))(?SIZE),
    Pair("compare_exchange", Ours(fun loops:compare_exchange/3), ?DONE(floor_nif:compare_exchange(Floor, Count rem ?SIZE, ?LARGE, ?LARGE))),
    Pair("set", Ours(fun loops:set/3), ?DONE(floor_nif:set(Floor, Count rem ?SIZE, ?LARGE + Count))),
    Pair("exchange", Ours(fun loops:exchange/3), ?KEPT({ok, Value}, floor_nif:exchange(Floor, Count rem ?SIZE, ?LARGE + Count))),
    Pair("add", Ours(fun loops:add/3), ?DONE(floor_nif:add(Floor, Count rem ?SIZE, ?LARGE))),
    Pair("new", fun(Count) -> loops:new(Array, Count) end, ?LOOP(_, floor_nif:new(1), Total)).

-spec sum(pair(), string(), pos_integer()) -> ok.
sum(Pair, Name, Size) ->
    {Array, Atomics} = filled(Size),
    Pair(Name, 1 + 999999 div Size, Size, fun(Count) -> loops:sum(Array, Count, 0) end, ?KEPT(Value, builtin:sum(Atomics, Size))).

-spec volley(pos_integer()) -> nil.
volley(Count) ->
    Array = atomic_array:new_signed(1),
    spawn_link(fun() -> loops:volley(Array, 0, Count) end),
    loops:volley(Array, 1, Count).

-spec volley_by_messages(pos_integer()) -> integer().
volley_by_messages(Times) ->
    Self = self(),
    Other = spawn_link(fun() -> (?LOOP(pong, begin Self ! ping, receive pong -> pong end end, Total))(Times) end),
    (?LOOP(pong, receive ping -> Other ! pong end, Total))(Times).

%% Memory outside process heaps, where a reference to either kind takes the same.
-spec bytes_each(fun(() -> term())) -> float().
bytes_each(Make) ->
    garbage_collect(),
    timer:sleep(200),
    Before = erlang:memory(system),
    Kept = [Make() || _ <- lists:seq(1, 300000)],
    (erlang:memory(system) - Before) / length(Kept).
