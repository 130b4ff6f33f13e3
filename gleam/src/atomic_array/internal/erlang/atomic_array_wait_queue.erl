%% The portable engine's wait queues.
%%
%% One server process keeps the queues of all cells and sends the wake-up messages, so a notifier
%% that is killed halfway leaves no waiter asleep. The first wait starts the server, outside any
%% application. It is a `gen_server`, so it idles in OTP's code, where purging this package's
%% modules cannot kill it.
-module(atomic_array_wait_queue).
-behaviour(gen_server).

-export([enqueue/4, cancel/1, redirect/2, notify/3]).
-export([init/1, handle_call/3, handle_cast/2, handle_info/2]).
-export_type([entry/0]).

-type cells() :: atomic_array_cells:cells().
%% A waiter's key is its cell's identity and a sequence number. In an ordered set, the waiters of
%% one cell are therefore adjacent, with the oldest first.
-type key() :: {term(), non_neg_integer()}.
-opaque entry() :: {pid(), key()}.

%% Waiters are kept in an ETS table and not in the server's state, because the VM would collect a
%% large heap on a dirty scheduler.
-record(waiter, {key :: key(), owner :: pid(), monitor :: reference(), recipient :: pid(), tag :: reference()}).

%% The name of an ETS table that counts waiters by a hash of their cell, so that a notify with
%% nobody to wake need not call the server.
%%
%% The server counts a waiter before it reads the waiter's cell. If a notifier writes the cell and
%% then finds no count, any later waiter will therefore see the new value. Only the server writes
%% the table, so a waiter that is killed leaves no stale count.
%%
%% Callers also find the server as this table's owner. The name must never change, or a node that
%% loads new code would lose track of its waiters. That is why it differs from this module's name.
-define(COUNTS, atomic_array_line).

%% Adds the caller to a cell's queue if the cell holds `Expected`. A notify then sends it
%% `{Tag, woken}`.
-spec enqueue(cells(), non_neg_integer(), integer(), reference()) -> {ok, entry()} | not_equal.
enqueue(Cells, Index, Expected, Tag) ->
    Value = atomic_array_cells:wrap(Cells, Expected),
    case atomic_array_cells:load(Cells, Index) of
        Value ->
            Cell = atomic_array_cells:identity(Cells, Index),
            gen_server:call(server(), {enqueue, Cell, Value, Tag}, infinity);
        _ ->
            not_equal
    end.

%% Removes a waiter from its queue. Returns `false` if a notify came first.
-spec cancel(entry()) -> boolean().
cancel({Server, Key}) when is_pid(Server) -> gen_server:call(Server, {cancel, Key}, infinity).

%% Redirects a waiter's wake-up message to another process. Returns `false` if a notify came first.
-spec redirect(entry(), pid()) -> boolean().
redirect({Server, Key}, Recipient) when is_pid(Server) ->
    gen_server:call(Server, {redirect, Key, Recipient}, infinity).

-spec notify(cells(), non_neg_integer(), integer()) -> non_neg_integer().
notify(Cells, Index, Count) ->
    Cell = atomic_array_cells:identity(Cells, Index),
    case ets:whereis(?COUNTS) =/= undefined andalso ets:member(?COUNTS, erlang:phash2(Cell)) of
        true -> gen_server:call(server(), {notify, Cell, Count}, infinity);
        false -> 0
    end.

%% Changes a cell's count of waiters, and deletes the count when it reaches zero.
-spec count(term(), 1 | -1) -> true.
count(Cell, Change) ->
    None = {Hash, _} = {erlang:phash2(Cell), 0},
    ets:update_counter(?COUNTS, Hash, Change, None) > 0 orelse ets:delete_object(?COUNTS, None).

%% Returns the server, and starts it if it is not running.
-spec server() -> pid().
server() ->
    case ets:info(?COUNTS, owner) of
        undefined ->
            %% Starting a server scans the whole mailbox for its reply. A new process does it, since
            %% the caller's mailbox may be long.
            Options = [{hibernate_after, 100}, {spawn_opt, [{message_queue_data, off_heap}]}],
            {_, Monitor} = spawn_monitor(gen_server, start, [?MODULE, [], Options]),
            receive {'DOWN', Monitor, process, _, _} -> ok end,
            case ets:info(?COUNTS, owner) of
                undefined -> erlang:error({atomic_array, <<"cannot wait, because the process that keeps the wait queues could not be started">>});
                Server -> Server
            end;
        Server ->
            Server
    end.

-spec init([]) -> {ok, ets:table()} | ignore.
init([]) ->
    %% When an application stops, it kills every process that has its group leader. The server must
    %% outlive the application of the first waiter.
    group_leader(whereis(init), self()),
    proc_lib:set_label(?MODULE),
    try ets:new(?COUNTS, [named_table, protected, {read_concurrency, true}]) of
        _ -> {ok, ets:new(waiters, [ordered_set, private, {keypos, #waiter.key}])}
    catch
        %% Another process has started a server at the same time, and that server owns the table.
        error:badarg -> ignore
    end.

-spec handle_call(tuple(), {pid(), term()}, ets:table()) -> {reply, term(), ets:table()}.
handle_call({enqueue, {Segment, Slot} = Cell, Value, Tag}, {Owner, _}, Waiters) ->
    count(Cell, 1),
    case atomics:get(Segment, Slot) of
        Value ->
            Key = {Cell, erlang:unique_integer([monotonic, positive])},
            Monitor = monitor(process, Owner, [{tag, {died, Key}}]),
            ets:insert(Waiters, #waiter{key = Key, owner = Owner, monitor = Monitor, recipient = Owner, tag = Tag}),
            {reply, {ok, {self(), Key}}, Waiters};
        _ ->
            count(Cell, -1),
            {reply, not_equal, Waiters}
    end;
handle_call({cancel, Key}, _, Waiters) ->
    {reply, take(Waiters, Key) =/= [], Waiters};
handle_call({redirect, Key, Recipient}, _, Waiters) ->
    {reply, ets:update_element(Waiters, Key, {#waiter.recipient, Recipient}), Waiters};
handle_call({notify, Cell, Count}, _, Waiters) ->
    {reply, wake(Waiters, Cell, Count, 0), Waiters}.

-spec handle_cast(term(), ets:table()) -> {noreply, ets:table()}.
handle_cast(_, Waiters) -> {noreply, Waiters}.

-spec handle_info(term(), ets:table()) -> {noreply, ets:table()}.
handle_info({{died, Key}, _, process, _, _}, Waiters) ->
    _ = take(Waiters, Key),
    {noreply, Waiters};
handle_info(_, Waiters) ->
    {noreply, Waiters}.

-spec wake(ets:table(), term(), integer(), non_neg_integer()) -> non_neg_integer().
wake(Waiters, Cell, Count, Woken) ->
    case Woken < Count andalso ets:next(Waiters, {Cell, 0}) of
        {Cell, _} = Key ->
            [#waiter{owner = Owner, recipient = Recipient, tag = Tag}] = take(Waiters, Key),
            %% A waiter may have died although its `DOWN` message is still in the mailbox. It must
            %% not use up a wake-up.
            case is_process_alive(Owner) of
                true ->
                    Recipient ! {Tag, woken},
                    wake(Waiters, Cell, Count, Woken + 1);
                false ->
                    wake(Waiters, Cell, Count, Woken)
            end;
        _ ->
            Woken
    end.

%% Removes a waiter with its monitor and its count. Returns the waiter in a list, or an empty list.
-spec take(ets:table(), key()) -> [#waiter{}].
take(Waiters, {Cell, _} = Key) ->
    Taken = ets:take(Waiters, Key),
    _ = [demonitor(Monitor) andalso count(Cell, -1) || #waiter{monitor = Monitor} <- Taken],
    Taken.
