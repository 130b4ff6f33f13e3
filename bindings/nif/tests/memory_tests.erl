%% How much memory arrays take, each time in a new VM.
-module(memory_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

-define(MIB, (1 bsl 20)).

peak_mib(Work) -> peak_mib(native, Work).

peak_mib(Engine, Work) -> support:on_engine(Engine, #{}, fun() -> Work(), support:status("VmHWM") div 1024 end).

%% An array with all of its pages in use.
touched(Mib) ->
    Array = atomic_array:new_unsigned(Mib * ?MIB div 8),
    [{ok, nil} = atomic_array:set(Array, Index, 1) || Index <- lists:seq(0, Mib * ?MIB div 8 - 1, 512)],
    Array.

table(_) -> touched(1).

churn_stays_under_512_mib_test() ->
    Rounds = support:rounds(1000, 6000),
    Peak = peak_mib(fun() -> lists:foreach(fun table/1, lists:seq(1, Rounds)) end),
    io:format(user, "~n# churn: ~b MiB~n", [Peak]),
    ?assert(Peak < 512).

%% The negative control, which keeps every array.
hoarding_passes_512_mib_test() ->
    ?assert(peak_mib(fun() -> persistent_term:put(hoard, lists:map(fun table/1, lists:seq(1, 520))) end) >= 512).

%% A large binary raises the bar at which the BEAM collects. `Make` must leave no
%% other garbage, which would bring a collection on by itself.
churn_beside_a_binary(Make, Rounds) ->
    Binary = binary:copy(<<1:8192>>, 40 * 1024),
    [garbage_collect(self(), [{type, minor}]) || _ <- [1, 2, 3]],
    lists:foreach(fun(_) -> Make() end, lists:seq(1, Rounds)),
    binary:last(Binary).

churn_beside_a_binary_takes_at_most_twice_atomics_test() ->
    Rounds = support:rounds(30, 200),
    Peak = fun(Engine, Make) -> peak_mib(Engine, fun() -> churn_beside_a_binary(Make, Rounds) end) end,
    Builtin = Peak(native, fun() -> atomics:new(3 * ?MIB, []) end),
    Native = Peak(native, fun() -> atomic_array:fill(atomic_array:new_signed(3 * ?MIB), 1) end),
    %% Like `atomics`, this engine touches every page as it zeroes them.
    Portable = Peak(portable, fun() -> atomic_array:new_signed(3 * ?MIB) end),
    io:format(user, "~n# beside a binary: ~b MiB, ~b portable, ~b with atomics~n", [Native, Portable, Builtin]),
    ?assert(max(Native, Portable) =< 2 * Builtin).

%% Gives the thread that frees arrays the lowest priority, on a core that is never idle.
starve_reclaimer() ->
    _ = table(0),
    garbage_collect(),
    IsReclaimer = fun(Name) -> file:read_file(Name) =:= {ok, <<"aarray-reclaim\n">>} end,
    Find = fun() -> lists:filter(IsReclaimer, filelib:wildcard("/proc/self/task/*/comm")) end,
    support:eventually(fun() -> Find() =/= [] end),
    Thread = filename:basename(filename:dirname(hd(Find()))),
    Core = integer_to_list(support:status("Cpus_allowed_list")),
    Command = ["chrt -i -p 0 ", Thread, " && taskset -a -c -p ", Core, " ", os:getpid(), " >/dev/null"],
    ?assertEqual("", os:cmd(lists:append(Command))),
    spawn(fun Spin() -> Spin() end).

a_starved_reclaimer_lets_nothing_pile_up_test() ->
    Churn = fun() -> lists:foreach(fun(Round) -> touched(1 + Round rem 2 * 3) end, lists:seq(1, 160)) end,
    ?assert(peak_mib(fun() -> starve_reclaimer(), Churn() end) < 200).

%% Leaves `Free` MiB under a cap, and asks for less and less until an array is made.
largest_under_a_cap(Option, Use, Free) ->
    _ = touched(2),
    Cap = integer_to_list(support:status(Use) * 1024 + Free * ?MIB),
    ?assertEqual("", os:cmd(lists:append(["prlimit --pid ", os:getpid(), " --", Option, "=", Cap]))),
    IsMade = fun(Mib) ->
        Size = Mib * ?MIB div 8,
        case atomic_array:new(Size, signed) of
            {ok, Array} -> {ok, 7} =:= atomic_array:add_get(Array, Size - 1, 7);
            {error, {out_of_memory, Size}} -> false
        end
    end,
    {value, Largest} = lists:search(IsMade, lists:seq(Free + 16, 1, -4)),
    Largest.

a_size_just_under_a_cap_never_ends_the_vm_test() ->
    Options = #{env => [{"MALLOC_ARENA_MAX", "1"}]},
    [
        ?assert(support:on_engine(Engine, Options, fun() -> largest_under_a_cap(Option, Use, 256) end) >= 160)
     || {Engine, Option, Use} <- [{native, "as", "VmSize"}, {portable, "as", "VmSize"}, {portable, "data", "VmData"}]
    ].

%% With `+Mlpm all` the system fills in every page that is mapped, even for a moment.
locked_memory_takes_about_what_the_array_needs_test() ->
    Make = fun() ->
        Before = support:status("VmHWM"),
        _ = atomic_array:new_signed(8 * ?MIB),
        (support:status("VmHWM") - Before) div 1024
    end,
    ?assert(support:on_engine(native, #{args => ["+Mlpm", "all", "+S", "1", "+SDio", "1"]}, Make) < 3 * 64).

a_small_file_weighs_little_test() ->
    Open = fun(Folder) ->
        Path = list_to_binary(Folder ++ "/array"),
        Before = erlang:memory(binary),
        Arrays = [{ok, _} = atomic_array@file:open(Path, 1, signed) || _ <- lists:seq(1, 200)],
        (erlang:memory(binary) - Before) div length(Arrays)
    end,
    ?assert(support:on_engine(native, #{}, fun() -> support:with_folder(Open) end) < 4096).

leaves_less_than(Bytes, Work) ->
    Measure = fun() ->
        Before = erlang:memory(system),
        Work(),
        garbage_collect(),
        support:eventually(fun() -> erlang:memory(system) - Before < Bytes end)
    end,
    [support:on_engine(Engine, #{}, Measure) || Engine <- [native, portable]].

%% The work of one such call takes 8 MiB.
a_process_killed_between_turns_frees_its_work_test() ->
    leaves_less_than(4000000, fun bulk_tests:a_process_may_be_killed_between_turns_test/0).

%% Leaked waiters would take some 6 MB.
abandoned_waits_leak_nothing_test() ->
    leaves_less_than(3000000, fun waiting_tests:abandoned_waits_leave_room_test/0).
