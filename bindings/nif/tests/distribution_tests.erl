%% Two nodes on the loopback address, with no epmd.
-module(distribution_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

free_port() ->
    {ok, Socket} = gen_tcp:listen(0, [{ip, loopback}]),
    {ok, Port} = inet:port(Socket),
    ok = gen_tcp:close(Socket),
    integer_to_list(Port).

start(Name, Arguments) ->
    Options = #{name => Name, host => "127.0.0.1", longnames => true, args => Arguments},
    support:start_vm(Options, filename:dirname(code:which(atomic_array))).

%% `hits` is the module in docs/erlang.md, which xtask compiles beside this one.
another_node_reaches_an_array_through_erpc_test() ->
    Cookie = integer_to_list(rand:uniform(1 bsl 128), 36),
    Common = ["-setcookie", Cookie, "-start_epmd", "false", "-erl_epmd_port", free_port()],
    Owner = start(owner, Common ++ ["-kernel", "inet_dist_use_interface", "{127,0,0,1}"]),
    Client = start(client, Common ++ ["-dist_listen", "false"]),
    peer:call(Owner, hits, start, []),
    Visit = fun() ->
        Node = 'owner@127.0.0.1',
        Counts = [hits:count(Node, 3) || _ <- [1, 2, 3]],
        Foreign = erpc:call(Node, persistent_term, get, [hits]),
        Here = try atomic_array:get(Foreign, 3) catch error:Reason -> Reason end,
        {Counts, Here, erpc:call(Node, atomic_array, get, [Foreign, 3])}
    end,
    ?assertEqual({[{ok, 1}, {ok, 2}, {ok, 3}], badarg, {ok, 3}}, peer:call(Client, erlang, apply, [Visit, []], 60000)),
    [peer:stop(Peer) || Peer <- [Client, Owner]].
