%% When arrays live, and when they are freed.
-module(lifetime_tests).

-include_lib("stdlib/include/assert.hrl").
-compile([export_all, nowarn_export_all]).

an_array_outlives_its_creator_test() ->
    {Parent, Table} = {self(), ets:new(table, [public])},
    [
        begin
            Make = fun(Value) -> Array = atomic_array:new_signed(Size), atomic_array:fill(Array, Value), Array end,
            {_, Monitor} = spawn_monitor(fun() ->
                Parent ! {array, Make(1)},
                ets:insert(Table, {array, Make(2)}),
                persistent_term:put(?MODULE, Make(3))
            end),
            receive {'DOWN', Monitor, _, _, normal} -> ok end,
            %% Freed memory would be taken by these.
            [begin Make(9), garbage_collect() end || _ <- lists:seq(1, 20)],
            Kept = [receive {array, Sent} -> Sent end, ets:lookup_element(Table, array, 2), persistent_term:get(?MODULE)],
            ?assertEqual([Size, 2 * Size, 3 * Size], lists:map(fun atomic_array:sum/1, Kept))
        end
     || Size <- [1, 100000]
    ].

large_values_survive_collection_test() ->
    Values = [(1 bsl 63) + N * 16#7fffffffffff || N <- lists:seq(0, 20000)] ++ [(1 bsl 64) - 1],
    {ok, Array} = atomic_array:from_list(Values, unsigned),
    Singly = [atomic_array:get_or(Array, Index, 0) || Index <- lists:seq(0, 20001)],
    Read = [Singly, atomic_array:to_list(Array), atomic_array:drain(Array)],
    [garbage_collect(self(), [{type, Type}]) || Type <- [minor, minor, major]],
    ?assertEqual([Values, Values, Values], Read).

package_modules() ->
    Ebin = filename:dirname(code:which(atomic_array)),
    [list_to_atom(filename:rootname(Beam)) || Beam <- filelib:wildcard("atomic_array*.beam", Ebin)].

reload(Modules) ->
    [begin code:purge(Module), {module, Module} = code:load_file(Module) end || Module <- Modules].

%% The variable is changed to show that a reload keeps the engine.
survives_reloads(Other) ->
    {Modules, Engine} = {package_modules(), atomic_array:engine()},
    Arrays = [atomic_array:new_signed(Size) || Size <- [1, 100000]],
    os:putenv("ATOMIC_ARRAY_ENGINE", Other),
    Unload = fun() -> [begin code:purge(Module), code:delete(Module), code:purge(Module) end || Module <- Modules] end,
    [
        begin
            Change(),
            garbage_collect(),
            [{ok, nil} = atomic_array:add(Array, 0, 1) || Array <- [atomic_array:new_signed(1) | Arrays]]
        end
     || Change <- [fun() -> reload(Modules) end, Unload], _ <- [once, twice]
    ],
    {Engine, atomic_array:engine(), lists:map(fun atomic_array:sum/1, Arrays)}.

reloading_leaves_arrays_usable_test() ->
    [
        ?assertEqual({Engine, Engine, [4, 4]}, suite:in_new_vm(#{env => [{"ATOMIC_ARRAY_ENGINE", atom_to_list(Engine)}]}, fun() -> survives_reloads(Other) end))
     || {Engine, Other} <- [{native, "portable"}, {portable, "native"}]
    ].

peak_mib(Work) -> suite:in_new_vm(#{}, fun() -> Work(), suite:status("VmHWM") div 1024 end).

table(Value) ->
    Array = atomic_array:new_unsigned(1 bsl 17),
    atomic_array:fill(Array, Value),
    Array.

churn_stays_under_512_mib_test() ->
    Peak = peak_mib(fun() -> lists:foreach(fun table/1, lists:seq(1, 6000)) end),
    io:format("# churn: ~b MiB~n", [Peak]),
    ?assert(Peak < 512).

%% Gives the thread that frees arrays the lowest priority, on a core that is never idle.
starve_janitor() ->
    _ = table(0),
    garbage_collect(),
    IsJanitor = fun(Name) -> file:read_file(Name) =:= {ok, <<"aarray-janitor\n">>} end,
    Find = fun() -> lists:filter(IsJanitor, filelib:wildcard("/proc/self/task/*/comm")) end,
    suite:eventually(fun() -> Find() =/= [] end),
    Thread = filename:basename(filename:dirname(hd(Find()))),
    Core = integer_to_list(suite:status("Cpus_allowed_list")),
    Command = ["chrt -i -p 0 ", Thread, " && taskset -a -c -p ", Core, " ", os:getpid(), " >/dev/null"],
    ?assertEqual("", os:cmd(lists:append(Command))),
    spawn(fun Spin() -> Spin() end).

a_starved_janitor_lets_nothing_pile_up_test() ->
    ?assert(peak_mib(fun() -> starve_janitor(), lists:foreach(fun table/1, lists:seq(1, 400)) end) < 200).

%% The broken twin, which keeps every array.
hoarding_passes_512_mib_test() ->
    ?assert(peak_mib(fun() -> persistent_term:put(hoard, lists:map(fun table/1, lists:seq(1, 600))) end) >= 512).

a_dropped_file_is_closed_test() ->
    Descriptors = fun() -> length(element(2, file:list_dir("/proc/self/fd"))) end,
    suite:with_folder(fun(Folder) ->
        Before = Descriptors(),
        {_, Monitor} = spawn_monitor(fun() ->
            Arrays = [atomic_array@file:open(list_to_binary(Folder ++ "/array"), 1, signed) || _ <- lists:seq(1, 200)],
            ?assert(Descriptors() =< Before + 2),
            [{ok, timed_out} = atomic_array:wait(Array, 0, 0, 0) || {ok, Array} <- Arrays]
        end),
        receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(normal, Reason) end,
        suite:eventually(fun() -> Descriptors() =< Before end)
    end).
