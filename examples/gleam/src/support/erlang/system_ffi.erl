%% The BEAM's side of system.gleam.
-module(system_ffi).

-export([in_parallel/5, file/0, read/3, milliseconds/0, print/1]).

%% On the BEAM an array goes to another process like any other value.
-spec in_parallel(pos_integer(), binary(), fun((Array, integer()) -> nil), Array, fun(() -> nil)) -> nil.
in_parallel(Count, _Module, Job, Array, Next) ->
    Workers = [spawn_monitor(fun() -> Job(Array, Worker) end) || Worker <- lists:seq(0, Count - 1)],
    [receive {'DOWN', Monitor, _, _, Reason} -> normal = Reason end || {_, Monitor} <- Workers],
    Next().

-spec file() -> binary().
file() ->
    [_ | _] = Path = os:getenv("FILE"),
    <<_/binary>> = unicode:characters_to_binary(Path, unicode, file:native_name_encoding()).

-spec read(binary(), non_neg_integer(), pos_integer()) -> binary().
read(Path, Offset, Length) ->
    {ok, File} = file:open(Path, [read, raw, binary]),
    Read = file:pread(File, Offset, Length),
    ok = file:close(File),
    case Read of
        {ok, <<Bytes/binary>>} -> Bytes;
        eof -> <<>>
    end.

-spec milliseconds() -> integer().
milliseconds() -> erlang:monotonic_time(millisecond).

-spec print(binary()) -> nil.
print(Line) ->
    io:put_chars([Line, $\n]),
    nil.
