%% The BEAM's own report of long schedules. This depends on timing, so only
%% `cargo xtask soak` runs it.
-module(responsiveness_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

%% The milliseconds of each stretch of 10 or more for which `Work` held a normal scheduler.
long_schedules(Work) ->
    {Pid, Monitor} = spawn_monitor(fun() -> receive go -> Work(), exit(done) end end),
    %% Collecting the arguments that the process was spawned with is not the operation's time.
    garbage_collect(Pid),
    erlang:system_monitor(self(), [{long_schedule, 10}]),
    Pid ! go,
    receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(done, Reason) end,
    timer:sleep(50),
    erlang:system_monitor(undefined),
    {messages, Reports} = process_info(self(), messages),
    [proplists:get_value(timeout, Details) || {monitor, Slow, long_schedule, Details} <- Reports, Slow =:= Pid].

bulk_operations_raise_no_report_test() ->
    Calls = [{Name, Call} || {Name, _, Call} <- operations:calls(1 bsl 24, 1000000)],
    Results = [{Name, long_schedules(Call)} || {Name, Call} <- Calls ++ structures_tests:calls(1 bsl 26, 1 bsl 24, 1000000, 3)],
    Reported = [Result || {_, [_ | _]} = Result <- Results],
    io:format(user, "~n# long_schedule reports from ~b operations: ~w~n", [length(Results), Reported]),
    ?assertEqual([], Reported).

%% The negative control: OTP zeroes a large `atomics` array without yielding.
a_long_call_is_reported_test() ->
    ?assertNotEqual([], long_schedules(fun() -> atomics:new(1 bsl 25, []), erlang:yield() end)).
