%% Waiting, on either engine. A process sleeps in `receive`, so it holds no
%% scheduler and no thread.
%%
%% Purging a module kills the processes that are running its code, so no process may block in this
%% module for long. A caller waits here for one millisecond at most. After that it starts a proxy
%% process and waits for the proxy's reply inside `gen_server:call`, which is OTP's code. The proxy
%% receives the wake-up message on the caller's behalf. It hibernates meanwhile, and a hibernating
%% process runs no module's code. An asynchronous wait has a proxy from the start, which runs the
%% callback.
%%
%% Every `receive` in a caller's process matches one new reference in all of its clauses. The VM can
%% then skip the messages that were already in the mailbox.
-module(atomic_array_wait).

-export([wait/4, wait_forever/3, wait_async/5, wait_forever_async/4, notify/3]).
-export([relay/3, resume/3]).

-type array() :: atomic_array_ffi:array().
-type outcome() :: woken | not_equal | timed_out.
-type failure() :: {error, atomic_array_ffi:wait_error()}.
-type callback() :: fun((outcome()) -> term()).
%% A wait in progress. The native engine removes a queue entry when its term is garbage collected,
%% so the waiter must hold on to the entry until the wait ends.
-type wait() :: {array(), atomic_array_ffi:queue_entry(), Tag :: reference()}.
%% The receiver of a wait's outcome: a callback, or a caller that is blocked in `gen_server:call`.
-type client() :: callback() | {caller, From :: {pid(), term()}}.

%% How many milliseconds a caller waits by itself before it starts a proxy.
-define(INLINE_WAIT, 1).
%% The longest timeout that `receive` accepts.
-define(LONGEST_SLEEP, 16#ffffffff).

-spec wait(array(), integer(), integer(), integer()) -> {ok, outcome()} | failure().
wait(Array, Index, Expected, Milliseconds) when is_integer(Milliseconds) ->
    block(Array, Index, Expected, max(Milliseconds, 0)).

-spec wait_forever(array(), integer(), integer()) -> {ok, outcome()} | failure().
wait_forever(Array, Index, Expected) ->
    block(Array, Index, Expected, infinity).

-spec wait_async(array(), integer(), integer(), integer(), callback()) -> {ok, nil} | failure().
wait_async(Array, Index, Expected, Milliseconds, Callback) when is_integer(Milliseconds) ->
    start(Array, Index, Expected, max(Milliseconds, 0), Callback).

-spec wait_forever_async(array(), integer(), integer(), callback()) -> {ok, nil} | failure().
wait_forever_async(Array, Index, Expected, Callback) ->
    start(Array, Index, Expected, infinity, Callback).

-spec notify(array(), integer(), integer()) -> {ok, non_neg_integer()} | {error, nil}.
notify(Array, Index, Count) ->
    Tag = make_ref(),
    case atomic_array_ffi:notify(Array, Index, Count, Tag) of
        later -> receive {Tag, Woken} -> {ok, Woken} end;
        Result -> Result
    end.

%% Functions that run in the caller's process

-spec block(array(), integer(), integer(), timeout()) -> {ok, outcome()} | failure().
block(Array, Index, Expected, Timeout) ->
    Tag = make_ref(),
    case atomic_array_ffi:enqueue(Array, Index, Expected, Tag) of
        {ok, Entry} -> wait_inline(Array, Entry, Tag, Timeout, ?INLINE_WAIT);
        not_equal -> {ok, not_equal};
        Failure -> Failure
    end.

-spec wait_inline(array(), atomic_array_ffi:queue_entry(), reference(), timeout(), pos_integer()) -> {ok, outcome()}.
wait_inline(Array, Entry, Tag, Timeout, Inline) ->
    receive
        {Tag, woken} -> {ok, woken}
    after min(Timeout, Inline) ->
        case time_left(Timeout, Inline) of
            0 -> {ok, time_out(Array, Entry, Tag)};
            Left -> hand_over(Array, Entry, Tag, Left)
        end
    end.

%% Passes the wait to a new proxy. If the VM has reached its limit on processes, the caller goes on
%% waiting by itself.
-spec hand_over(array(), atomic_array_ffi:queue_entry(), reference(), timeout()) -> {ok, outcome()}.
hand_over(Array, Entry, Tag, Timeout) ->
    try spawn(?MODULE, relay, [self(), {Array, Entry, Tag}, Timeout]) of
        Proxy ->
            case atomic_array_ffi:redirect(Entry, Proxy) of
                true ->
                    gen_server:call(Proxy, outcome, infinity);
                false ->
                    exit(Proxy, kill),
                    receive {Tag, woken} -> {ok, woken} end
            end
    catch
        error:system_limit -> wait_inline(Array, Entry, Tag, Timeout, ?LONGEST_SLEEP)
    end.

%% Starts an asynchronous wait. It returns only after the proxy has joined the queue, so that the
%% next notify finds it.
-spec start(array(), integer(), integer(), timeout(), callback()) -> {ok, nil} | failure().
start(Array, Index, Expected, Timeout, Callback) when is_integer(Expected), is_function(Callback, 1) ->
    _ = atomic_array_ffi:size(Array),
    Caller = self(),
    Tag = make_ref(),
    Start = fun() -> enqueue_proxy({Caller, Tag}, Array, Index, Expected, Timeout, Callback) end,
    {_, Monitor} = spawn_opt(Start, [{monitor, [{tag, Tag}]}]),
    receive
        {Tag, Result} ->
            _ = demonitor(Monitor, [info]) orelse receive {Tag, _, process, _, _} -> true end,
            Result;
        {Tag, _, process, _, Reason} ->
            exit(Reason)
    end.

%% Functions that run in the proxy

%% The first function of the proxy for an asynchronous wait.
-spec enqueue_proxy({pid(), reference()}, array(), integer(), integer(), timeout(), callback()) -> term().
enqueue_proxy({Caller, Tag}, Array, Index, Expected, Timeout, Callback) ->
    case atomic_array_ffi:enqueue(Array, Index, Expected, Tag) of
        {ok, Entry} ->
            Caller ! {Tag, {ok, nil}},
            sleep({Array, Entry, Tag}, Callback, Timeout);
        not_equal ->
            Caller ! {Tag, {ok, nil}},
            Callback(not_equal);
        Failure ->
            Caller ! {Tag, Failure}
    end.

%% The first function of the proxy for a blocked caller. The proxy ends if the caller dies.
-spec relay(pid(), wait(), timeout()) -> ok.
relay(Caller, {_, _, Tag} = Wait, Timeout) ->
    _ = monitor(process, Caller, [{tag, Tag}]),
    receive
        {'$gen_call', From, outcome} -> sleep(Wait, {caller, From}, Timeout);
        {Tag, _, process, _, _} -> ok
    end.

%% Hibernates until a message arrives. The timer's message carries the time that is then left, since
%% a timeout may be longer than one timer allows.
-spec sleep(wait(), client(), timeout()) -> no_return().
sleep(Wait, Client, infinity) ->
    erlang:hibernate(?MODULE, resume, [Wait, Client, none]);
sleep(Wait, Client, Timeout) ->
    Timer = erlang:start_timer(min(Timeout, ?LONGEST_SLEEP), self(), time_left(Timeout, ?LONGEST_SLEEP)),
    erlang:hibernate(?MODULE, resume, [Wait, Client, Timer]).

-spec resume(wait(), client(), reference() | none) -> term().
resume({Array, Entry, Tag} = Wait, Client, Timer) ->
    receive
        {Tag, woken} ->
            %% If the timer has already fired, discard its message, so that the callback starts with
            %% an empty mailbox.
            _ = Timer =/= none andalso erlang:cancel_timer(Timer) =:= false andalso
                receive {timeout, Timer, _} -> true end,
            finish(Client, woken);
        {timeout, Timer, 0} ->
            finish(Client, time_out(Array, Entry, Tag));
        {timeout, Timer, Left} ->
            sleep(Wait, Client, Left);
        {Tag, _, process, _, _} ->
            atomic_array_ffi:cancel(Array, Entry);
        _ ->
            erlang:hibernate(?MODULE, resume, [Wait, Client, Timer])
    end.

-spec finish(client(), outcome()) -> term().
finish({caller, From}, Outcome) -> gen_server:reply(From, {ok, Outcome});
finish(Callback, Outcome) -> Callback(Outcome).

%% Functions that run in either process

-spec time_left(timeout(), pos_integer()) -> timeout().
time_left(infinity, _) -> infinity;
time_left(Timeout, Elapsed) -> max(Timeout - Elapsed, 0).

%% Leaves the queue after a timeout, unless a notify has come first.
-spec time_out(array(), atomic_array_ffi:queue_entry(), reference()) -> woken | timed_out.
time_out(Array, Entry, Tag) ->
    case atomic_array_ffi:cancel(Array, Entry) of
        true -> timed_out;
        %% A notify has counted this waiter, and its message is on the way.
        false -> receive {Tag, woken} -> woken end
    end.
