%% `share` and `attach`, for both engines. On the BEAM an array can be sent as it is, so these only
%% check that a term from a message really is an array.
-module(atomic_array_handle).

-export([share/1, attach/1]).

-type array() :: atomic_array_ffi:array().

-spec share(array()) -> {ok, array()}.
share(Array) ->
    _ = atomic_array_ffi:size(Array),
    {ok, Array}.

-spec attach(term()) -> {ok, array()} | {error, invalid_message}.
attach(Message) ->
    try share(Message) catch error:badarg -> {error, invalid_message} end.
