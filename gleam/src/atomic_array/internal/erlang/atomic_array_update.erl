%% The compare-and-exchange loops of `update` and `try_update`. They are in Erlang for both engines,
%% because a NIF cannot call a Gleam function. A loop that succeeds at once allocates only its
%% result.
-module(atomic_array_update).

-export([update/3, try_update/3]).

-compile({inline, [write/5]}).
-include("atomic_array_cells.hrl").

-type array() :: atomic_array_ffi:array().
-type change() :: fun((integer()) -> integer()).
-type attempt(Reason) :: fun((integer()) -> {ok, integer()} | {error, Reason}).

-spec update(array(), integer(), change()) -> {ok, integer()} | {error, nil}.
update(Array, Index, Change) when ?HAS(Array, Index) ->
    %% On the portable engine, the first attempt calls `atomics` directly, which saves two function
    %% calls.
    Old = ?ATOMICS(get, Array, Index, []),
    New = Change(Old),
    try ?ATOMICS(compare_exchange, Array, Index, [Old, New]) of
        ok -> {ok, New};
        Actual -> update(Array, Index, Change, Actual)
    catch
        error:badarg -> write(Array, Index, Change, Old, New)
    end;
update(Array, Index, Change) ->
    case atomic_array_ffi:get_or(Array, Index, nil) of
        nil -> {error, nil};
        Old -> update(Array, Index, Change, Old)
    end.

-spec update(array(), integer(), change(), integer()) -> {ok, integer()}.
update(Array, Index, Change, Old) -> write(Array, Index, Change, Old, Change(Old)).

-spec write(array(), integer(), change(), integer(), integer()) -> {ok, integer()}.
write(Array, Index, Change, Old, Value) ->
    case atomic_array_ffi:replace(Array, Index, Old, Value) of
        {error, Actual} -> update(Array, Index, Change, Actual);
        New -> {ok, New}
    end.

-spec try_update(array(), integer(), attempt(Reason)) ->
    {ok, integer()} | {error, update_out_of_bounds | {update_rejected, Reason}}.
try_update(Array, Index, Change) ->
    case atomic_array_ffi:get_or(Array, Index, nil) of
        nil -> {error, update_out_of_bounds};
        Old -> try_update(Array, Index, Change, Old)
    end.

-spec try_update(array(), integer(), attempt(Reason), integer()) ->
    {ok, integer()} | {error, {update_rejected, Reason}}.
try_update(Array, Index, Change, Old) ->
    case Change(Old) of
        {ok, Value} ->
            case atomic_array_ffi:replace(Array, Index, Old, Value) of
                {error, Actual} -> try_update(Array, Index, Change, Actual);
                New -> {ok, New}
            end;
        {error, Reason} ->
            {error, {update_rejected, Reason}}
    end.
