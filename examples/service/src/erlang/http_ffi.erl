-module(http_ffi).

-export([serve/2, setting/1, number/1]).

-define(TIMEOUT, 5000).

-type response() :: {response, integer(), [{binary(), binary()}], binary()}.
-type handler() :: fun(({request, binary(), binary(), binary()}) -> response()).

-spec serve(inet:port_number(), handler()) -> no_return().
serve(Port, Handler) ->
    Options = [binary, {packet, http_bin}, {active, false}, {ip, loopback}, {reuseaddr, true}, {backlog, 1024}],
    {ok, Listener} = gen_tcp:listen(Port, Options),
    accept(Listener, Handler).

-spec accept(gen_tcp:socket(), handler()) -> no_return().
accept(Listener, Handler) ->
    {ok, Socket} = gen_tcp:accept(Listener),
    spawn(fun() -> try answer(Socket, Handler) after gen_tcp:close(Socket) end end),
    accept(Listener, Handler).

-spec answer(gen_tcp:socket(), handler()) -> term().
answer(Socket, Handler) ->
    maybe
        {ok, {http_request, _, {abs_path, Path}, _}} ?= gen_tcp:recv(Socket, 0, ?TIMEOUT),
        {ok, Key} ?= key(Socket, <<>>),
        {ok, {Address, _}} ?= inet:peername(Socket),
        {response, Status, Headers, Body} = Handler({request, Path, list_to_binary(inet:ntoa(Address)), Key}),
        Fixed = [{"Content-Length", integer_to_list(byte_size(Body))}, {"Connection", "close"}],
        Lines = [[Name, ": ", Value, "\r\n"] || {Name, Value} <- Fixed ++ Headers],
        gen_tcp:send(Socket, ["HTTP/1.1 ", integer_to_list(Status), " \r\n", Lines, "\r\n", Body])
    end.

%% Reads the headers.
-spec key(gen_tcp:socket(), binary()) -> {ok, binary()} | error.
key(Socket, Key) ->
    case gen_tcp:recv(Socket, 0, ?TIMEOUT) of
        {ok, {http_header, _, <<"X-Api-Key">>, _, Value}} -> key(Socket, Value);
        {ok, {http_header, _, _, _, _}} -> key(Socket, Key);
        {ok, http_eoh} -> {ok, Key};
        _ -> error
    end.

-spec setting(binary()) -> {ok, binary()} | {error, nil}.
setting(Name) ->
    case os:getenv(binary_to_list(Name)) of
        false -> {error, nil};
        Text -> {ok, <<_/binary>> = unicode:characters_to_binary(Text, unicode, file:native_name_encoding())}
    end.

-spec number(binary()) -> {ok, integer()} | {error, nil}.
number(Name) ->
    maybe
        {ok, Text} ?= setting(Name),
        {ok, binary_to_integer(Text)}
    end.
