%% Three nodes, each on a loopback address of its own, with no epmd.
-module(distribution_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

free_port() ->
    {ok, Socket} = gen_tcp:listen(0, [{ip, loopback}]),
    {ok, Port} = inet:port(Socket),
    ok = gen_tcp:close(Socket),
    integer_to_list(Port).

%% `quota` is the module in docs/erlang.md, which xtask compiles beside this one.
start(Number, Common) ->
    Listen = ["-kernel", "inet_dist_use_interface", "{127,0,0," ++ Number ++ "}", "prevent_overlapping_partitions", "false"],
    Options = #{name => node, host => "127.0.0." ++ Number, longnames => true, args => Common ++ Listen},
    Peer = support:start_vm(Options, filename:dirname(code:which(atomic_array))),
    peer:call(Peer, quota, start, [], 60000),
    Peer.

on(Peer, Work) -> peer:call(Peer, erlang, apply, [Work, []], 120000).

one_limit_holds_over_three_nodes_test() ->
    Cookie = integer_to_list(rand:uniform(1 bsl 128), 36),
    Common = ["-setcookie", Cookie, "-start_epmd", "false", "-erl_epmd_port", free_port(), "-connect_all", "false"],
    [First, Second, Third] = Peers = [start(Number, Common) || Number <- ["1", "2", "3"]],
    [_, _, Last] = Nodes = [on(Peer, fun erlang:node/0) || Peer <- Peers],
    [pong = on(Peer, fun() -> net_adm:ping(Node) end) || Peer <- Peers, Node <- Nodes],
    Verdicts = fun(Peer, Key, Times) ->
        Verdict = fun({ok, Report}) -> element(2, Report); ({error, nil}) -> unreachable end,
        on(Peer, fun() -> [Verdict(quota:attempt(Nodes, Key)) || _ <- lists:seq(1, Times)] end)
    end,
    OwnedBy = fun(Place, Start) ->
        hd([Key || Number <- lists:seq(Start, Start + 99), Key <- [integer_to_binary(Number)], erlang:phash2(Key, 3) =:= Place])
    end,

    %% A token comes back every 36 seconds.
    {Started, Self, Keys} = {erlang:monotonic_time(second), self(), [OwnedBy(Place, 0) || Place <- [0, 1, 2]]},
    [spawn_link(fun() -> Self ! {Key, Verdicts(Peer, Key, 60)} end) || Peer <- Peers, Key <- Keys],
    [
        begin
            All = lists:append([receive {Key, Seen} -> Seen end || _ <- Peers]),
            Granted = length([granted || granted <- All]),
            ?assert(Granted =< 100 + (erlang:monotonic_time(second) - Started + 1) div 36),
            ?assert(Granted + length([unreachable || unreachable <- All]) >= 100)
        end
     || Key <- Keys
    ],

    Foreign = fun() -> element(2, erpc:call(Last, persistent_term, get, [quota])) end,
    ?assertEqual(badarg, on(First, fun() -> try atomic_array:get(Foreign(), 0) catch error:Reason -> Reason end end)),

    %% The first node is cut off from the third, which the second still reaches.
    on(First, fun() -> erlang:set_cookie(Last, another), erlang:disconnect_node(Last) end),
    {Near, Far} = {OwnedBy(1, 100), OwnedBy(2, 100)},
    ?assertEqual([[granted], [unreachable], [granted]], [Verdicts(First, Near, 1), Verdicts(First, Far, 1), Verdicts(Second, Far, 1)]),
    peer:stop(Third),
    ?assertEqual([[granted], [unreachable]], [Verdicts(Second, Key, 1) || Key <- [Near, Far]]),
    [peer:stop(Peer) || Peer <- [First, Second]].
