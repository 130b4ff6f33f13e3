%% Large allocations for the portable engine. The VM aborts when `atomics:new/2`
%% finds no memory, so the room for them is checked first.
-module(atomic_array_memory).

-export([allocate/3]).

%% What must be left under a cap, for the VM and for the blocks between two checks.
-define(RESERVE, (48 bsl 20)).
-define(BLOCKS_PER_CHECK, 8).

%% A line of /proc/self/status, and the most bytes that it may show.
-type cap() :: {binary(), non_neg_integer()}.

%% Makes a block of at most `Bytes` for each item, or gives `error` if they do not fit.
-spec allocate(fun((Item) -> Block), [Item], pos_integer()) -> {ok, [Block]} | error.
allocate(Make, Items, Bytes) ->
    {Caps, Total} = {caps(), length(Items) * Bytes},
    case fits(Caps, Total) andalso is_obtainable(Caps, Total) andalso blocks(Make, Items, Caps, 1, []) of
        false ->
            error;
        exhausted ->
            garbage_collect(),
            error;
        Blocks ->
            {ok, Blocks}
    end.

%% The VM rounds each block up and other processes allocate too, so a cap is checked all along.
-spec blocks(fun((Item) -> Block), [Item], [cap()], pos_integer(), [Block]) -> [Block] | exhausted.
blocks(_, [], _, _, Blocks) ->
    lists:reverse(Blocks);
blocks(Make, [Item | Items], Caps, Number, Blocks) ->
    case Number rem ?BLOCKS_PER_CHECK > 0 orelse fits(Caps, 0) of
        true -> blocks(Make, Items, Caps, Number + 1, [Make(Item) | Blocks]);
        false -> exhausted
    end.

%% Linux's `ulimit -v` and `ulimit -d`. Other systems have no such file.
-spec caps() -> [cap()].
caps() ->
    Limits = read("/proc/self/limits"),
    Kinds = [{<<"Max address space">>, <<"VmSize:">>}, {<<"Max data size">>, <<"VmData:">>}],
    [{Use, Cap} || {Limit, Use} <- Kinds, Cap <- number_after(Limit, Limits)].

-spec fits([cap()], non_neg_integer()) -> boolean().
fits([], _) ->
    true;
fits(Caps, Bytes) ->
    Status = read("/proc/self/status"),
    [] =:= [Use || {Use, Cap} <- Caps, Used <- number_after(Use, Status), Used * 1024 + Bytes + ?RESERVE > Cap].

%% Whether the system would grant this much at once. The buffer of a raw read is
%% the one allocation that Erlang code can see fail. The VM keeps its address
%% space for a while afterwards, so near a cap the machine's size must do instead.
-spec is_obtainable([cap()], pos_integer()) -> boolean().
is_obtainable(Caps, Bytes) ->
    Null = case os:type() of {win32, _} -> "NUL"; _ -> "/dev/null" end,
    case fits(Caps, 3 * Bytes) andalso file:open(Null, [read, raw, binary]) of
        {ok, File} ->
            Read = file:read(File, Bytes + Bytes div 8),
            _ = file:close(File),
            Read =/= {error, enomem};
        _ ->
            Machine = read("/proc/meminfo"),
            Sizes = number_after(<<"MemTotal:">>, Machine) ++ number_after(<<"SwapTotal:">>, Machine),
            Sizes =:= [] orelse Bytes < lists:sum(Sizes) * 1024
    end.

-spec read(string()) -> binary().
read(Path) ->
    case file:read_file(Path, [raw]) of
        {ok, Text} -> Text;
        {error, _} -> <<>>
    end.

%% Gives none if the label is absent, or a word such as "unlimited" follows it.
-spec number_after(binary(), binary()) -> [non_neg_integer()].
number_after(Label, Text) ->
    case re:run(Text, [Label, "\\s+(\\d+)"], [{capture, [1], binary}]) of
        {match, [Digits]} -> [binary_to_integer(Digits)];
        nomatch -> []
    end.
