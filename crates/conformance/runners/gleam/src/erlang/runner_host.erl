%% The Gleam runner's input, output and threads on the BEAM.
-module(runner_host).

-export([main/0, serve/2]).

main() ->
    Folder = unicode:characters_to_binary(os:getenv("AARRAY_FOLDER")),
    serve(fun runner:step/2, runner:start(Folder)).

%% Also serves the runner for OTP's own `atomics`.
serve(Step, State) ->
    %% A script arrives all at once, and each collection would otherwise copy what is left of it.
    process_flag(message_queue_data, off_heap),
    Port = open_port({fd, 0, 1}, [binary, eof, {line, 1 bsl 16}]),
    loop(Port, writer(Port, os:getenv("AARRAY_UNBUFFERED")), Step, State, []).

%% A port is faster, but queues the replies, so a kill loses some of steps that are done.
writer(Port, false) ->
    fun(Text) -> port_command(Port, Text) end;
writer(_, _) ->
    {ok, Output} = file:open("/dev/stdout", [append, raw]),
    fun(Text) -> ok = file:write(Output, Text) end.

loop(Port, Write, Step, State, Queued) ->
    case read_line(Port, <<>>) of
        eof ->
            halt();
        <<"thread ", Rest/binary>> ->
            loop(Port, Write, Step, State, [binary:split(Rest, <<" ">>) | Queued]);
        <<"run">> ->
            Write(run_threads(Step, State, lists:reverse(Queued))),
            loop(Port, Write, Step, State, []);
        Line ->
            {Next, Reply} =
                try Step(State, Line)
                catch error:{atomic_array, Message} -> {State, ["raised ", Message]}
                end,
            Write([Reply, $\n]),
            loop(Port, Write, Step, Next, Queued)
    end.

read_line(Port, Start) ->
    receive
        {Port, {data, {eol, Rest}}} -> <<Start/binary, Rest/binary>>;
        {Port, {data, {noeol, More}}} -> read_line(Port, <<Start/binary, More/binary>>);
        {Port, eof} -> eof
    end.

run_threads(Step, State, Queued) ->
    Scripts = maps:groups_from_list(fun([Thread, _]) -> binary_to_integer(Thread) end, fun lists:last/1, Queued),
    Timed = fun(Line) ->
        Start = erlang:unique_integer([monotonic]),
        {_, Reply} = Step(State, Line),
        End = erlang:unique_integer([monotonic]),
        [integer_to_binary(Start), $\s, integer_to_binary(End), $\s, Reply, $\n]
    end,
    %% Left to itself, the BEAM would keep so few processes on one scheduler.
    Spawn = fun({Thread, Script}) ->
        Scheduler = Thread rem erlang:system_info(schedulers_online) + 1,
        spawn_opt(fun() -> exit({done, lists:map(Timed, Script)}) end, [monitor, {scheduler, Scheduler}])
    end,
    Threads = lists:map(Spawn, lists:sort(maps:to_list(Scripts))),
    [receive {'DOWN', Monitor, _, _, Reason} -> {done, Replies} = Reason, Replies end || {_, Monitor} <- Threads].
