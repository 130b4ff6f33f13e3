%% How the engine is chosen, each time in a new VM on a copy of the package.
-module(engine_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

%% A logger handler.
log(#{level := warning} = Event, #{config := Pid}) ->
    Pid ! {warning, unicode:characters_to_binary(logger_formatter:format(Event, #{}))};
log(_, _) ->
    ok.

%% `Library` is present, absent or broken. Gives what `Work` did, and the warnings.
with_copy(Library, Engine, Work) ->
    Package = filename:dirname(filename:dirname(code:which(atomic_array))),
    support:with_folder(fun(Folder) ->
        [
            begin
                Copy = filename:join(Folder, File),
                ok = filelib:ensure_dir(Copy),
                case {lists:prefix("priv", File), Library} of
                    {true, absent} -> ok;
                    {true, broken} -> ok = file:write_file(Copy, "not a library");
                    _ -> {ok, _} = file:copy(filename:join(Package, File), Copy)
                end
            end
         || File <- filelib:wildcard("{ebin,priv}/*", Package)
        ],
        Options = #{ebin => filename:join(Folder, "ebin"), env => [{"ATOMIC_ARRAY_ENGINE", Engine}]},
        support:in_new_vm(Options, fun() ->
            ok = logger:remove_handler(default),
            ok = logger:add_handler(test, ?MODULE, #{config => self()}),
            Result = try Work() catch error:{atomic_array, Message} -> {raised, Message} end,
            {messages, Messages} = process_info(self(), messages),
            {Result, [Text || {warning, Text} <- Messages]}
        end)
    end).

count() ->
    Array = atomic_array:new_signed(1),
    {atomic_array:engine(), atomic_array:add_get(Array, 0, 5)}.

mentions(Text, Parts) -> [?assertNotEqual(nomatch, string:find(Text, Part), Text) || Part <- Parts].

the_library_is_used_if_it_is_there_test() ->
    ?assertEqual({{native, {ok, 5}}, []}, with_copy(present, "", fun count/0)),
    ?assertEqual({{portable, {ok, 5}}, []}, with_copy(absent, "", fun count/0)),
    ?assertEqual({{portable, {ok, 5}}, []}, with_copy(present, "portable", fun count/0)).

a_broken_library_warns_once_test() ->
    Twice = fun() -> count(), reload_tests:reload(), count() end,
    {{portable, {ok, 5}}, [Warning]} = with_copy(broken, "", Twice),
    mentions(Warning, ["portable engine", "would not load"]).

insisting_on_native_names_the_cause_test() ->
    {{raised, Absent}, []} = with_copy(absent, "native", fun count/0),
    mentions(Absent, ["ATOMIC_ARRAY_ENGINE is native", "no library at", "priv/atomic_array-"]),
    {{raised, Broken}, []} = with_copy(broken, "native", fun atomic_array:engine/0),
    mentions(Broken, ["would not load", "Failed to load NIF library"]),
    {{raised, Unknown}, []} = with_copy(present, "fast", fun count/0),
    mentions(Unknown, ["must be native or portable, not fast"]).

the_portable_engine_says_how_to_get_files_test() ->
    Path = <<"unused">>,
    Try = fun() -> [atomic_array@file:open(Path, 1, signed), atomic_array@file:open_existing(Path), atomic_array@file:read(Path)] end,
    {[{error, {unsupported, Reason}} = Error, Error, Error], []} = with_copy(absent, "", Try),
    mentions(Reason, ["needs the native engine", "structure.or_in_memory", "cargo xtask dist"]).

%% Each layout has a real library in every `priv` nearby, and none of them is its own.
only_the_packages_own_library_is_loaded_test() ->
    Package = filename:dirname(filename:dirname(code:which(atomic_array))),
    Read = fun(Pattern) -> [{filename:basename(File), element(2, file:read_file(File))} || File <- filelib:wildcard(filename:join(Package, Pattern))] end,
    Beams = [{"engine_tests.beam", element(2, file:read_file(code:which(?MODULE)))} | Read("ebin/*")],
    support:with_folder(fun(Folder) ->
        Write = fun(Into, Files) ->
            ok = filelib:ensure_path(filename:join(Folder, Into)),
            [ok = file:write_file(filename:join([Folder, Into, Name]), Bytes) || {Name, Bytes} <- Files]
        end,
        [Write(Priv, Read("priv/*.so")) || Priv <- ["priv", "bin/priv"]],
        Write("flat", Beams),
        Bin = filename:join(code:root_dir(), "bin"),
        Run = fun(Command) -> os:cmd(lists:append(["cd '", Folder, "' && ATOMIC_ARRAY_ENGINE= '", Bin, "'/", Command])) end,
        [
            begin
                ok = escript:create(filename:join(Folder, Script), [shebang, {emu_args, "-escript main engine_tests"}, {archive, Beams, []}]),
                ?assertEqual({Script, "portable"}, {Script, Run("escript " ++ Script)})
            end
         || Script <- ["bin/tool", "bin/ebin"]
        ],
        ?assertEqual("portable", Run("erl -noinput -pa flat -eval 'engine_tests:main([]), halt().'")),
        Write("ebin", Beams),
        ?assertEqual("native", Run("erl -noinput -pa ebin -eval 'engine_tests:main([]), halt().'"))
    end).

main(_) -> io:format("~s", [atomic_array:engine()]).

a_program_of_arrays_loads_three_modules_and_none_of_otps_test() ->
    Program =
        "Before = erlang:loaded(), atomic_array:add(atomic_array:new_signed(1), 0, 1),"
        "Loaded = erlang:loaded() -- Before, io:write(lists:sort(Loaded)), halt().",
    Erl = filename:join([code:root_dir(), "bin", "erl"]),
    Ebin = filename:dirname(code:which(atomic_array)),
    Printed = os:cmd(lists:concat(["'", Erl, "' -noinput -pa '", Ebin, "' -eval '", Program, "'"])),
    ?assertEqual("[atomic_array,atomic_array_ffi,atomic_array_loader]", Printed).

%% The first waiter here belongs to a group that is then killed, as an application's is.
the_portable_engine_starts_a_process_only_for_a_wait_test() ->
    Work = fun() ->
        {Array, Parent} = {atomic_array:new_signed(1), self()},
        {ok, 0} = atomic_array:notify_all(Array, 0),
        {ok, not_equal} = atomic_array:wait(Array, 0, 1, 5),
        ?assertEqual(undefined, ets:whereis(atomic_array_line)),
        Leader = spawn(fun() -> receive never -> ok end end),
        [spawn(fun() -> group_leader(Leader, self()), Parent ! atomic_array:wait(Array, 0, 0, 0) end) || _ <- [1, 2, 3]],
        [receive {ok, timed_out} -> ok end || _ <- [1, 2, 3]],
        {ok, nil} = atomic_array:wait_forever_async(Array, 0, 0, fun(_) -> nil end),
        [exit(Pid, kill) || Pid <- processes(), process_info(Pid, group_leader) =:= {group_leader, Leader}],
        {atomic_array:notify_all(Array, 0), ets:info(atomic_array_line, size)}
    end,
    ?assertEqual({{ok, 1}, 0}, support:on_engine(portable, #{}, Work)).

each_platform_has_its_library_name_test() ->
    [
        ?assertEqual("atomic_array-" ++ Name, atomic_array_loader:library_name(Os, Triple))
     || {Os, Triple, Name} <- [
            {{unix, linux}, "x86_64-pc-linux-gnu", "linux-x86_64-gnu"},
            {{unix, linux}, "aarch64-alpine-linux-musl", "linux-aarch64-musl"},
            {{unix, darwin}, "aarch64-apple-darwin24.1.0", "macos-aarch64"},
            {{win32, nt}, "x86_64-pc-windows", "windows-x86_64"},
            {{unix, freebsd}, "amd64-portbld-freebsd14.1", "freebsd-x86_64"}
        ]
    ].
