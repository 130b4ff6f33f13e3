%% wait and notify between processes, on arrays in memory and, where the engine has them, in a file.
-module(waiting_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

on_both(Test) ->
    Array = atomic_array:new_unsigned(2),
    %% A first wait also sleeps while code loads and a server starts.
    {ok, timed_out} = atomic_array:wait(Array, 0, 0, 2),
    Test(Array),
    atomic_array:engine() =:= native andalso support:with_folder(fun(Folder) ->
        {ok, InFile} = atomic_array@file:open(list_to_binary(Folder ++ "/array"), 2, unsigned),
        Test(InFile)
    end).

%% Returns once the new process is asleep in line.
waiter(Array, Label, Milliseconds) ->
    Parent = self(),
    Pid = spawn(fun() -> Parent ! {Label, atomic_array:wait(Array, 0, 0, Milliseconds)} end),
    await_asleep(Pid),
    %% On the portable engine it may be asleep in its call to the server.
    [sys:get_state(Server) || Server <- [ets:info(atomic_array_line, owner)], is_pid(Server)],
    Pid.

await_asleep(Pid) ->
    case process_info(Pid, status) of
        {status, waiting} -> ok;
        undefined -> ok;
        _ -> erlang:yield(), await_asleep(Pid)
    end.

%% Returns once the waiter has handed its place to a proxy, and gives that process.
await_proxy(Pid) ->
    Hibernating = {current_function, hibernating()},
    Proxies = fun() ->
        {monitored_by, Watchers} = process_info(Pid, monitored_by),
        [Each || Each <- Watchers, process_info(Each, [parent, current_function]) =:= [{parent, Pid}, Hibernating]]
    end,
    support:eventually(fun() -> Proxies() =/= [] end),
    hd(Proxies()).

%% The function that a hibernating process is in. Its name depends on the release of OTP.
hibernating() ->
    Pid = spawn(erlang, hibernate, [erlang, self, []]),
    await_asleep(Pid),
    {current_function, Function} = process_info(Pid, current_function),
    exit(Pid, kill),
    Function.

woken(Count) ->
    Labels = [receive {Label, {ok, woken}} -> Label end || _ <- lists:seq(1, Count)],
    receive Extra -> error({extra, Extra}) after 20 -> lists:sort(Labels) end.

ten_thousand_waiters_test() ->
    on_both(fun(Array) ->
        Threads = support:status("Threads"),
        [waiter(Array, Number, 1 bsl 70) || Number <- lists:seq(1, 10000)],
        ?assert(support:status("Threads") =< Threads + 2),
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

killed_and_timed_out_waiters_are_not_counted_test() ->
    on_both(fun(Array) ->
        [
            begin
                Victim = waiter(Array, victim, 600000),
                waiter(Array, survivor, 600000),
                support:kill(Victim),
                ?assertEqual({ok, 1}, atomic_array:notify(Array, 0, 1)),
                receive {survivor, Outcome} -> ?assertEqual({ok, woken}, Outcome) end
            end
         || _ <- lists:seq(1, 300)
        ],
        ?assertEqual({ok, timed_out}, atomic_array:wait(Array, 0, 0, 2)),
        ?assertEqual({ok, 0}, atomic_array:notify_all(Array, 0))
    end).

a_killed_waiter_takes_its_proxy_along_test() ->
    on_both(fun(Array) ->
        [Victim, Survivor] = [waiter(Array, Label, 600000) || Label <- [victim, survivor]],
        Monitor = monitor(process, await_proxy(Victim)),
        await_proxy(Survivor),
        support:kill(Victim),
        ?assertEqual({ok, 1}, atomic_array:notify_all(Array, 0)),
        receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(normal, Reason) end,
        ?assertEqual([survivor], woken(1))
    end).

%% 18,000 leaked waiters would fill a file's 16,384 slots.
abandoned_waits_leave_room_test() ->
    on_both(fun(Array) ->
        Abandon = fun(_) ->
            support:kill(waiter(Array, victim, 600000)),
            {ok, timed_out} = atomic_array:wait(Array, 0, 0, 0)
        end,
        lists:foreach(Abandon, lists:seq(1, support:rounds(9000, 30000))),
        ?assertEqual({ok, timed_out}, atomic_array:wait(Array, 0, 0, 1)),
        ?assertEqual({messages, []}, process_info(self(), messages))
    end).

waiters_killed_at_any_moment_leave_no_row_test() ->
    Kill = fun() ->
        Array = atomic_array:new_signed(5000),
        {ok, timed_out} = atomic_array:wait(Array, 0, 0, 0),
        [
            begin
                %% Each is scheduled out at another point of its wait.
                Wait = fun() -> erlang:bump_reductions(4000 - Index rem 100), atomic_array:wait_forever(Array, Index, 0) end,
                Victim = spawn(Wait),
                erlang:yield(),
                support:kill(Victim)
            end
         || Index <- lists:seq(0, 4999)
        ],
        Server = ets:info(atomic_array_line, owner),
        Rows = fun() -> lists:sum([ets:info(Table, size) || Table <- ets:all(), ets:info(Table, owner) =:= Server]) end,
        support:eventually(fun() -> Rows() =:= 0 end)
    end,
    support:on_engine(portable, #{args => ["+S", "1"]}, Kill).

a_timeout_racing_a_notify_leaves_no_message_test() ->
    on_both(fun(Array) ->
        Parent = self(),
        Notify = fun Notify(Total) ->
            {ok, Count} = atomic_array:notify_all(Array, 0),
            %% Pauses let some waits reach their timeout, or the moment of getting a proxy.
            Pause = case rand:uniform(200) of 1 -> rand:uniform(3); _ -> 0 end,
            receive stop -> Parent ! {counted, Total + Count} after Pause -> Notify(Total + Count) end
        end,
        Wait = fun() ->
            Outcomes = [atomic_array:wait(Array, 0, 0, Round rem 3) || Round <- lists:seq(1, support:rounds(600, 6000))],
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
    {ok, timed_out} = atomic_array:wait(Array, 0, 0, 0),
    [waiter(Array, Number, 600000) || Number <- lists:seq(1, 5000)],
    Notifier = spawn(fun() -> atomic_array:notify_all(Array, 0) end),
    receive {1, {ok, woken}} -> support:kill(Notifier) end,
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

a_callback_finds_its_mailbox_empty_test() ->
    {Parent, Array} = {self(), atomic_array:new_signed(1)},
    Look = fun(_) -> Parent ! receive Stray -> Stray after 10 -> empty end end,
    Rounds = lists:seq(1, 50),
    [begin atomic_array:wait_async(Array, 0, 0, 2, Look), timer:sleep(Round rem 3), atomic_array:notify_all(Array, 0) end || Round <- Rounds],
    ?assertEqual([empty], lists:usort([receive Seen -> Seen end || _ <- Rounds])).

%% Looking at a message costs a reduction.
the_cost_does_not_depend_on_the_mailbox_test() ->
    on_both(fun(Array) ->
        Ignore = fun(_) -> nil end,
        Later = fun(Delay) ->
            Waiter = self(),
            spawn(fun() -> Delay(Waiter), support:eventually(fun() -> atomic_array:notify(Array, 0, 1) =:= {ok, 1} end) end),
            {ok, woken} = atomic_array:wait_forever(Array, 0, 0)
        end,
        Crowd = fun() -> [{ok, nil} = atomic_array:wait_forever_async(Array, 0, 0, Ignore) || _ <- lists:seq(1, 200)] end,
        Calls = [
            {async, Crowd},
            {crowd, fun() -> {ok, 200} = atomic_array:notify_all(Array, 0) end},
            {async_not_equal, fun() -> [{ok, nil} = atomic_array:wait_async(Array, 0, 1, 5, Ignore) || _ <- lists:seq(1, 200)] end},
            {async_error, fun() -> [{error, _} = atomic_array:wait_async(Array, 9, 0, 5, Ignore) || _ <- lists:seq(1, 200)] end},
            {timed_out, fun() -> [{ok, timed_out} = atomic_array:wait(Array, 0, 0, Time rem 3) || Time <- lists:seq(1, 30)] end},
            {woken, fun() -> Later(fun await_asleep/1) end},
            {woken_by_proxy, fun() -> Later(fun await_proxy/1) end},
            {control, fun() -> receive absent -> ok after 0 -> ok end end}
        ],
        Measure = fun() ->
            [self() ! unread || _ <- lists:seq(1, 100000)],
            garbage_collect(),
            exit({[Name || {Name, Call} <- Calls, support:reductions(Call) > 80000], process_info(self(), message_queue_len)})
        end,
        {_, Monitor} = spawn_opt(Measure, [monitor, {message_queue_data, off_heap}]),
        receive {'DOWN', Monitor, _, _, Costly} -> ?assertEqual({[control], {message_queue_len, 100000}}, Costly) end
    end).
