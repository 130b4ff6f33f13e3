%% What the EUnit modules here share.
-module(support).

-export([run/1, eventually/1, in_new_vm/2, on_engine/3, on_both_engines/1, start_vm/2, status/1, with_folder/1]).
-export([flush/0, kill/1, reductions/1, rounds/2]).

%% Each test gets a process of its own, since many look at their mailbox.
run(Module) ->
    Names = [Name || {Name, 0} <- Module:module_info(exports), lists:suffix("_test", atom_to_list(Name))],
    Tests = [{spawn, {timeout, 600, fun Module:Name/0}} || Name <- Names],
    halt(case eunit:test(Tests, [verbose, {print_depth, 40}]) of ok -> 0; error -> 1 end).

%% For what another thread finishes soon, such as a destructor.
eventually(Check) -> eventually(Check, 3000).

eventually(Check, Tries) ->
    case Check() of
        true -> ok;
        false when Tries > 0 -> timer:sleep(10), eventually(Check, Tries - 1);
        false -> error({never, Check})
    end.

%% `cargo xtask soak` takes the long form.
rounds(Short, Long) -> case os:getenv("ATOMIC_ARRAY_SOAK") of false -> Short; _ -> Long end.

flush() -> receive Message -> [Message | flush()] after 0 -> [] end.

kill(Pid) ->
    Monitor = monitor(process, Pid),
    exit(Pid, kill),
    receive {'DOWN', Monitor, _, _, _} -> ok end.

%% The VM's own count of work, which the machine's load does not change.
reductions(Work) ->
    {reductions, Before} = process_info(self(), reductions),
    Work(),
    element(2, process_info(self(), reductions)) - Before.

%% A VM that is controlled through its standard input, so it opens no socket.
start_vm(Options, Ebin) ->
    Arguments = ["-pa", Ebin, filename:dirname(code:which(?MODULE)) | maps:get(args, Options, [])],
    Erl = filename:join([code:root_dir(), "bin", "erl"]),
    {ok, Peer, _} = peer:start_link(Options#{connection => standard_io, exec => Erl, args => Arguments, wait_boot => 120000}),
    Peer.

in_new_vm(Options, Work) ->
    Peer = start_vm(maps:remove(ebin, Options), maps:get(ebin, Options, filename:dirname(code:which(atomic_array)))),
    try peer:call(Peer, erlang, apply, [Work, []], infinity) after peer:stop(Peer) end.

on_engine(Engine, Options, Work) ->
    in_new_vm(Options#{env => [{"ATOMIC_ARRAY_ENGINE", atom_to_list(Engine)} | maps:get(env, Options, [])]}, Work).

%% In this VM, whose engine is the native one, and then in a new VM on the portable one.
on_both_engines(Work) ->
    Work(),
    on_engine(portable, #{}, Work).

%% A number from /proc/self/status.
status(Field) ->
    {ok, Status} = file:read_file("/proc/self/status"),
    {match, [Number]} = re:run(Status, Field ++ ":\\s+(\\d+)", [{capture, [1], binary}]),
    binary_to_integer(Number).

with_folder(Work) ->
    Name = lists:concat(["atomic-array-", os:getpid(), "-", erlang:unique_integer([positive])]),
    Folder = filename:join(os:getenv("TMPDIR", "/tmp"), Name),
    ok = file:make_dir(Folder),
    try Work(Folder) after file:del_dir_r(Folder) end.
