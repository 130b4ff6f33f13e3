%% A process waits here, in `receive`, so it holds no scheduler and no thread.
-module(atomic_array_wait).

-export([wait/4, wait_forever/3, wait_async/5, wait_forever_async/4]).

-type array() :: atomic_array_ffi:array().
-type outcome() :: woken | not_equal | timed_out.
-type failure() :: {error, atomic_array_ffi:wait_error()}.
-type callback() :: fun((outcome()) -> term()).

%% The longest timeout that `receive` accepts.
-define(LONGEST_SLEEP, 16#ffffffff).

-spec wait(array(), integer(), integer(), integer()) -> {ok, outcome()} | failure().
wait(Array, Index, Expected, Milliseconds) when is_integer(Milliseconds) ->
    run(Array, Index, Expected, max(Milliseconds, 0), fun() -> ok end).

-spec wait_forever(array(), integer(), integer()) -> {ok, outcome()} | failure().
wait_forever(Array, Index, Expected) ->
    run(Array, Index, Expected, infinity, fun() -> ok end).

-spec wait_async(array(), integer(), integer(), integer(), callback()) -> {ok, nil} | failure().
wait_async(Array, Index, Expected, Milliseconds, Callback) when is_integer(Milliseconds) ->
    start(Array, Index, Expected, max(Milliseconds, 0), Callback).

-spec wait_forever_async(array(), integer(), integer(), callback()) -> {ok, nil} | failure().
wait_forever_async(Array, Index, Expected, Callback) ->
    start(Array, Index, Expected, infinity, Callback).

%% Returns only once the new process is in line, so that the next notify finds it.
-spec start(array(), integer(), integer(), timeout(), callback()) -> {ok, nil} | failure().
start(Array, Index, Expected, Timeout, Callback) when is_integer(Expected), is_function(Callback, 1) ->
    _ = atomic_array_ffi:size(Array),
    {Caller, Tag} = {self(), make_ref()},
    {_, Monitor} = spawn_monitor(fun() ->
        case run(Array, Index, Expected, Timeout, fun() -> Caller ! {Tag, {ok, nil}} end) of
            {ok, Outcome} -> Callback(Outcome);
            Failure -> Caller ! {Tag, Failure}
        end
    end),
    receive
        {Tag, Result} ->
            demonitor(Monitor, [flush]),
            Result;
        {'DOWN', Monitor, process, _, Reason} ->
            exit(Reason)
    end.

%% Calls `Begun` before any result but a failure.
-spec run(array(), integer(), integer(), timeout(), fun(() -> term())) -> {ok, outcome()} | failure().
run(Array, Index, Expected, Timeout, Begun) ->
    Tag = make_ref(),
    case atomic_array_ffi:enqueue(Array, Index, Expected, Tag) of
        {ok, Place} ->
            Begun(),
            {ok, sleep(Array, Place, Tag, Timeout)};
        not_equal ->
            Begun(),
            {ok, not_equal};
        {error, {wait_unavailable, _}} when Timeout =:= 0 ->
            %% A wait of no time needs no place in line.
            Begun(),
            {ok, timed_out};
        Failure ->
            Failure
    end.

%% `Place` is given up when it is collected, so it must stay in use throughout.
-spec sleep(array(), reference(), reference(), timeout()) -> woken | timed_out.
sleep(Array, Place, Tag, Timeout) ->
    receive
        {Tag, woken} -> woken
    after min(Timeout, ?LONGEST_SLEEP) ->
        if
            Timeout =:= infinity -> sleep(Array, Place, Tag, infinity);
            Timeout > ?LONGEST_SLEEP -> sleep(Array, Place, Tag, Timeout - ?LONGEST_SLEEP);
            true -> give_up(Array, Place, Tag)
        end
    end.

-spec give_up(array(), reference(), reference()) -> woken | timed_out.
give_up(Array, Place, Tag) ->
    case atomic_array_ffi:cancel(Array, Place) of
        true -> timed_out;
        %% A notify has counted this process, and its message is on the way.
        false -> receive {Tag, woken} -> woken end
    end.
