%% Getting hold of an array, where Gleam's types cannot say how. On either engine.
-module(atomic_array_handle).

-export([new_or_raise/3, share/1, attach/1]).

-type array() :: atomic_array_ffi:array().

-spec new_or_raise(integer(), atomic_array_convert:signedness(), fun((tuple()) -> binary())) -> array().
new_or_raise(Size, Signedness, Describe) ->
    case atomic_array_ffi:new(Size, Signedness) of
        {ok, Array} -> Array;
        {error, Error} -> erlang:error({atomic_array, Describe(Error)})
    end.

-spec share(array()) -> {ok, array()}.
share(Array) ->
    _ = atomic_array_ffi:size(Array),
    {ok, Array}.

-spec attach(term()) -> {ok, array()} | {error, invalid_message}.
attach(Message) ->
    try share(Message) catch error:badarg -> {error, invalid_message} end.
