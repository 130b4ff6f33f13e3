%% The BEAM's side of http.gleam.
-module(http_ffi).

-export([serve/3]).

%% How many milliseconds a client may take over each line of its request.
-define(TIMEOUT, 5000).

-type response() :: {response, integer(), [{binary(), binary()}], binary()}.
-type handler() :: fun(({request, binary(), binary(), binary()}) -> response()).

-spec serve(inet:port_number(), boolean(), handler()) -> no_return().
serve(Port, _WithWorkers, Handler) ->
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
        {ok, Key} ?= read_key(Socket, <<>>),
        {ok, {Address, _}} ?= inet:peername(Socket),
        {response, Status, Headers, Body} = Handler({request, Path, list_to_binary(inet:ntoa(Address)), Key}),
        Fixed = [{"Content-Length", integer_to_list(byte_size(Body))}, {"Connection", "close"}],
        Lines = [[Name, ": ", Value, "\r\n"] || {Name, Value} <- Fixed ++ Headers],
        gen_tcp:send(Socket, ["HTTP/1.1 ", integer_to_list(Status), " \r\n", Lines, "\r\n", Body])
    end.

%% Reads the rest of the headers, and gives the value of the last X-Api-Key among them.
-spec read_key(gen_tcp:socket(), binary()) -> {ok, binary()} | error.
read_key(Socket, Key) ->
    case gen_tcp:recv(Socket, 0, ?TIMEOUT) of
        {ok, {http_header, _, <<"X-Api-Key">>, _, Value}} -> read_key(Socket, Value);
        {ok, {http_header, _, _, _, _}} -> read_key(Socket, Key);
        {ok, http_eoh} -> {ok, Key};
        _ -> error
    end.
