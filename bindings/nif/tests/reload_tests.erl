%% Reloading the package, each time in a new VM.
-module(reload_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

reload() ->
    [begin code:purge(Module), {module, Module} = code:load_file(Module) end || Module <- operations:modules()].

unload() ->
    [begin code:purge(Module), code:delete(Module), code:purge(Module) end || Module <- operations:modules()].

changes() -> [fun reload/0, fun reload/0, fun unload/0, fun unload/0].

%% The variable is changed to show that a reload keeps the engine.
use_arrays(Other) ->
    Engine = atomic_array:engine(),
    Arrays = [atomic_array:new_signed(Size) || Size <- [1, 100000]],
    os:putenv("ATOMIC_ARRAY_ENGINE", Other),
    [
        begin
            Change(),
            garbage_collect(),
            [{ok, nil} = atomic_array:add(Array, 0, 1) || Array <- [atomic_array:new_signed(1) | Arrays]]
        end
     || Change <- changes()
    ],
    {Engine, atomic_array:engine(), lists:map(fun atomic_array:sum/1, Arrays)}.

arrays_stay_usable_test() ->
    [
        ?assertEqual({Engine, Engine, [4, 4]}, support:on_engine(Engine, #{}, fun() -> use_arrays(Other) end))
     || {Engine, Other} <- [{native, "portable"}, {portable, "native"}]
    ].

%% On a busy machine its timeout would come amid the changes, and a purge kills what is running.
%% Gives false if it has ended already.
hold_asleep(Proxy) ->
    Hibernating = {current_function, waiting_tests:hibernating()},
    try erlang:suspend_process(Proxy) andalso process_info(Proxy, current_function) of
        Hibernating -> true;
        _ -> erlang:resume_process(Proxy), timer:sleep(1), hold_asleep(Proxy)
    catch
        error:_ -> false
    end.

wait_through_changes() ->
    {Parent, Array, Zero} = {self(), atomic_array:new_signed(2), atomic_array@word:from_int(0)},
    Report = fun(Label) -> fun(Outcome) -> Parent ! {Label, Outcome} end end,
    {ok, nil} = atomic_array:wait_async(Array, 0, 0, 600000, Report(async)),
    {ok, nil} = atomic_array:wait_forever_async(Array, 0, 0, Report(forever_async)),
    {ok, nil} = atomic_array@word:wait_async(Array, 0, Zero, 600000, Report(word_async)),
    Before = processes(),
    {ok, nil} = atomic_array:wait_async(Array, 1, 0, 500, Report(short_async)),
    Held = lists:filter(fun hold_asleep/1, processes() -- Before),
    Blocked = [
        spawn(fun() -> {ok, Outcome} = Wait(), Parent ! {Label, Outcome} end)
     || {Label, Wait} <- [
            {blocking, fun() -> atomic_array:wait(Array, 0, 0, 600000) end},
            {word_forever, fun() -> atomic_array@word:wait_forever(Array, 0, Zero) end}
        ]
    ],
    lists:foreach(fun waiting_tests:await_proxy/1, Blocked),
    [Change() || Change <- changes()],
    lists:foreach(fun erlang:resume_process/1, Held),
    Woken = atomic_array:notify_all(Array, 0),
    {Woken, lists:sort([receive {_, _} = Outcome -> Outcome after 30000 -> lost end || _ <- lists:seq(1, 6)])}.

pending_waits_end_test() ->
    Outcomes = [{async, woken}, {blocking, woken}, {forever_async, woken}, {short_async, timed_out}, {word_async, woken}, {word_forever, woken}],
    [?assertEqual({{ok, 5}, Outcomes}, support:on_engine(Engine, #{}, fun wait_through_changes/0)) || Engine <- [native, portable]].
