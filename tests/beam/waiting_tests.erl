%% wait and notify between processes, on arrays in memory and in a file.
-module(waiting_tests).

-include_lib("stdlib/include/assert.hrl").
-compile([export_all, nowarn_export_all]).

on_both(Test) ->
    Test(atomic_array:new_unsigned(2)),
    suite:with_folder(fun(Folder) ->
        {ok, Array} = atomic_array@file:open(list_to_binary(Folder ++ "/array"), 2, unsigned),
        Test(Array)
    end).

%% Returns once the new process is asleep in line.
waiter(Array, Label, Milliseconds) ->
    Parent = self(),
    Pid = spawn(fun() -> Parent ! {Label, atomic_array:wait(Array, 0, 0, Milliseconds)} end),
    await_asleep(Pid),
    Pid.

await_asleep(Pid) ->
    case process_info(Pid, [status, current_function]) of
        [{status, waiting}, _] -> ok;
        undefined -> ok;
        _ -> erlang:yield(), await_asleep(Pid)
    end.

woken(Count) ->
    Labels = [receive {Label, {ok, woken}} -> Label end || _ <- lists:seq(1, Count)],
    receive Extra -> error({extra, Extra}) after 20 -> lists:sort(Labels) end.

ten_thousand_waiters_test() ->
    on_both(fun(Array) ->
        Threads = suite:status("Threads"),
        [waiter(Array, Number, 1 bsl 70) || Number <- lists:seq(1, 10000)],
        ?assert(suite:status("Threads") =< Threads + 2),
        ?assertMatch({ok, _}, file:read_file(code:which(?MODULE))),
        ?assertEqual({ok, 0}, atomic_array:notify_all(Array, 1)),
        [
            begin
                ?assertEqual({ok, Last - First + 1}, atomic_array:notify(Array, 0, Last - First + 1)),
                ?assertEqual(lists:seq(First, Last), woken(Last - First + 1))
            end
         || {First, Last} <- [{1, 1}, {2, 4}, {5, 104}, {105, 4000}]
        ],
        ?assertEqual({ok, 6000}, atomic_array:notify_all(Array, 0)),
        ?assertEqual(lists:seq(4001, 10000), woken(6000))
    end).

kill(Pid) ->
    Monitor = monitor(process, Pid),
    exit(Pid, kill),
    receive {'DOWN', Monitor, _, _, _} -> ok end.

killed_and_timed_out_waiters_are_not_counted_test() ->
    on_both(fun(Array) ->
        [
            begin
                Victim = waiter(Array, victim, 600000),
                waiter(Array, survivor, 600000),
                kill(Victim),
                ?assertEqual({ok, 1}, atomic_array:notify(Array, 0, 1)),
                receive {survivor, Outcome} -> ?assertEqual({ok, woken}, Outcome) end
            end
         || _ <- lists:seq(1, 300)
        ],
        ?assertEqual({ok, timed_out}, atomic_array:wait(Array, 0, 0, 2)),
        ?assertEqual({ok, 0}, atomic_array:notify_all(Array, 0))
    end).

%% 60,000 leaked waiters would fill a file's 16,384 slots, and take some 20 MB.
abandoned_waits_leak_nothing_test() ->
    on_both(fun(Array) ->
        Abandon = fun(_) ->
            kill(waiter(Array, victim, 600000)),
            {ok, timed_out} = atomic_array:wait(Array, 0, 0, 0)
        end,
        Before = erlang:memory(system),
        lists:foreach(Abandon, lists:seq(1, 30000)),
        garbage_collect(),
        suite:eventually(fun() -> erlang:memory(system) - Before < 2000000 end),
        ?assertEqual({ok, timed_out}, atomic_array:wait(Array, 0, 0, 1)),
        ?assertEqual({messages, []}, process_info(self(), messages))
    end).

a_timeout_racing_a_notify_leaves_no_message_test() ->
    on_both(fun(Array) ->
        Parent = self(),
        Notify = fun Notify(Total) ->
            {ok, Count} = atomic_array:notify_all(Array, 0),
            receive stop -> Parent ! {counted, Total + Count} after 0 -> Notify(Total + Count) end
        end,
        Wait = fun() ->
            Outcomes = [atomic_array:wait(Array, 0, 0, Round rem 2) || Round <- lists:seq(1, 2000)],
            timer:sleep(20),
            Parent ! {waited, length([1 || {ok, woken} <- Outcomes]), process_info(self(), messages)}
        end,
        Notifier = spawn_opt(fun() -> Notify(0) end, [link, {scheduler, erlang:system_info(schedulers_online)}]),
        [spawn_opt(Wait, [link, {scheduler, 1}]) || _ <- [1, 2, 3]],
        Woken = [receive {waited, Count, Mailbox} -> ?assertEqual({messages, []}, Mailbox), Count end || _ <- [1, 2, 3]],
        Notifier ! stop,
        receive {counted, Counted} -> ?assertEqual(lists:sum(Woken), Counted) end
    end).

a_notifier_killed_mid_call_strands_nobody_test() ->
    Array = atomic_array:new_signed(1),
    [waiter(Array, Number, 600000) || Number <- lists:seq(1, 5000)],
    Notifier = spawn(fun() -> atomic_array:notify_all(Array, 0) end),
    receive {1, {ok, woken}} -> kill(Notifier) end,
    ?assertEqual(lists:seq(2, 5000), woken(4999)).

the_callback_gets_each_outcome_test() ->
    on_both(fun(Array) ->
        Parent = self(),
        Start = fun(Index, Expected, Time) -> atomic_array:wait_async(Array, Index, Expected, Time, fun(Outcome) -> Parent ! Outcome end) end,
        ?assertEqual([{ok, nil}, {ok, nil}, {ok, nil}], [Start(0, 0, 600000), Start(0, 1, 600000), Start(1, 0, 1)]),
        ?assertEqual({error, wait_out_of_bounds}, Start(2, 0, 1)),
        ?assertEqual({ok, 1}, atomic_array:notify_all(Array, 0)),
        ?assertEqual([not_equal, timed_out, woken], lists:sort([receive Outcome -> Outcome end || _ <- [1, 2, 3]]))
    end).
