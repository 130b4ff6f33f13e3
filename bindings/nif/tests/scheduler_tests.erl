%% Which scheduler each call runs on, and for how long. Nothing here is timed.
-module(scheduler_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

%% Each time that `Work` was scheduled in within the engine: the function and the scheduler.
turns(Work) ->
    {Pid, Monitor} = spawn_monitor(fun() -> receive go -> Work() end end),
    erlang:trace(Pid, true, [running, scheduler_id]),
    Pid ! go,
    receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(normal, Reason) end,
    Delivered = erlang:trace_delivered(Pid),
    receive {trace_delivered, Pid, Delivered} -> ok end,
    [{Name, Scheduler} || {trace, _, in, {atomic_array_ffi, Name, _}, Scheduler} <- support:flush()].

%% A dirty scheduler's id is 0.
dirty_calls(Work) -> lists:usort([Name || {Name, 0} <- turns(Work)]).

short_calls_stay_on_their_scheduler_test() ->
    Calls = operations:calls(1024, 1024),
    ?assert(length(Calls) > 40),
    [?assertEqual({Name, []}, {Name, dirty_calls(Call)}) || {Name, _, Call} <- Calls].

only_long_lists_move_to_a_dirty_scheduler_test() ->
    [?assertEqual({Name, HasList}, {Name, dirty_calls(Call) =/= []}) || {Name, HasList, Call} <- operations:calls(200000, 70000)].

long_calls_take_turns_test() ->
    Array = atomic_array:new_signed(1 bsl 20),
    Indexes = lists:seq(0, 19999),
    ?assert(length(turns(fun() -> atomic_array:fill(Array, 1) end)) > 20),
    ?assert(length(turns(fun() -> atomic_array:get_many(Array, Indexes) end)) > 20).

short_calls_are_billed_test() ->
    Array = atomic_array:new_signed(50000),
    ?assert(support:reductions(fun() -> atomic_array:sum(Array) end) > 400).

the_portable_engine_is_billed_for_zeroing_test() ->
    Bill = fun() -> [support:reductions(fun() -> atomic_array:new_signed(Size) end) || Size <- [1, 100000, 1 bsl 22]] end,
    [_, Middling, Large] = support:on_engine(portable, #{}, Bill),
    ?assert(Middling > 1000 andalso Large > 30000, {Middling, Large}).

%% Whether `Work` ends while the only dirty CPU scheduler is taken for good.
ends_beside_long_work(Work, Patience) ->
    {_, Monitor} = spawn_monitor(Work),
    receive {'DOWN', Monitor, _, _, Reason} -> Reason =:= normal orelse Reason after Patience -> false end.

beside_long_work() ->
    Modest = [{Name, Call} || {Name, _, Call} <- operations:calls(15000, 5000)],
    Large = [{Name, Call} || {Name, false, Call} <- operations:calls(140000, 1)],
    {Array, Indexes} = {atomic_array:new_signed(1 bsl 20), lists:seq(0, 999999, 1000)},
    [{ok, nil} = atomic_array:wait_forever_async(Array, 0, 0, fun(_) -> nil end) || _ <- Indexes],
    Others = [
        {notify_all, fun() -> {ok, 1000} = atomic_array:notify_all(Array, 0) end},
        {get_many, fun() -> {ok, _} = atomic_array:get_many(Array, Indexes) end},
        {add_many, fun() -> {ok, nil} = atomic_array:add_many(Array, [{Index, 1} || Index <- Indexes]) end},
        {set_many, fun() -> {ok, nil} = atomic_array@bit:set_many(Array, Indexes) end}
    ],
    %% Loading code and collecting this heap could need the dirty scheduler.
    ok = code:ensure_modules_loaded([re, erts_debug, timer | operations:modules()]),
    Parent = self(),
    Calls = Modest ++ Large ++ Others,
    persistent_term:put(calls, Calls),
    {_, Monitor} = spawn_monitor(fun() ->
        Hog = spawn(fun() -> erts_debug:dirty_cpu(wait, 3600000) end),
        support:eventually(fun() -> process_info(Hog, current_function) =:= {current_function, {erts_debug, dirty_cpu, 2}} end),
        Stuck = lists:search(fun({_, Call}) -> ends_beside_long_work(Call, 60000) =/= true end, persistent_term:get(calls)),
        Control = ends_beside_long_work(fun() -> erts_debug:dirty_cpu(wait, 0) end, 100),
        Parent ! {case Stuck of {value, {Name, _}} -> Name; false -> none end, Control}
    end),
    receive {_, _} = Result -> Result; {'DOWN', Monitor, _, _, Reason} -> Reason end.

%% The second result is the negative control, a call that does use the dirty scheduler.
nothing_modest_queues_behind_other_work_test() ->
    [?assertEqual({none, false}, support:on_engine(Engine, #{args => ["+SDcpu", "1"]}, fun beside_long_work/0)) || Engine <- [native, portable]].

file_calls_move_to_a_dirty_scheduler_test() ->
    support:with_folder(fun(Folder) ->
        Path = list_to_binary(Folder ++ "/array"),
        Use = fun() ->
            {ok, _} = atomic_array@file:open(Path, 1, signed),
            {ok, Array} = atomic_array@file:open_existing(Path),
            {ok, nil} = atomic_array:add(Array, 0, 1),
            {ok, nil} = atomic_array@file:flush(Array),
            {ok, _} = atomic_array@file:read(Path)
        end,
        ?assertEqual([flush, open, open_existing, read], dirty_calls(Use)),
        ?assertEqual([], dirty_calls(fun() -> {ok, nil} = atomic_array@file:flush(atomic_array:new_signed(100000)) end))
    end).
