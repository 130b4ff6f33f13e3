%% The BEAM's side of host.gleam.
-module(host_ffi).

-export([setting/1, parse/1, log/1]).

-spec setting(binary()) -> {ok, binary()} | {error, nil}.
setting(Name) ->
    case os:getenv(binary_to_list(Name)) of
        false -> {error, nil};
        Text -> {ok, <<_/binary>> = unicode:characters_to_binary(Text, unicode, file:native_name_encoding())}
    end.

-spec parse(binary()) -> {ok, integer()} | {error, nil}.
parse(Text) ->
    try
        {ok, binary_to_integer(Text)}
    catch
        error:badarg -> {error, nil}
    end.

-spec log(binary()) -> nil.
log(Line) ->
    io:put_chars(standard_error, [Line, $\n]),
    nil.
