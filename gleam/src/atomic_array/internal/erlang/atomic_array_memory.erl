%% Large allocations for the portable engine. The VM aborts if `atomics:new/2` runs out of memory,
%% so this module checks that the memory is available first.
-module(atomic_array_memory).

-export([allocate/3]).

%% The bytes that must stay free under a memory limit, for the VM's own needs and for the blocks
%% that are allocated between two checks.
-define(RESERVE, (48 bsl 20)).
-define(BLOCKS_PER_CHECK, 8).

%% A memory limit: the label of the line in /proc/self/status that shows the usage, and the maximum
%% in bytes.
-type limit() :: {binary(), non_neg_integer()}.

%% Calls `Make` for each item, to allocate a block of at most `Bytes`. Returns `error` if the blocks
%% would not fit in memory.
-spec allocate(fun((Item) -> Block), [Item], pos_integer()) -> {ok, [Block]} | error.
allocate(Make, Items, Bytes) ->
    {Limits, Total} = {limits(), length(Items) * Bytes},
    case fits(Limits, Total) andalso is_obtainable(Limits, Total) andalso blocks(Make, Items, Limits, 1, []) of
        false ->
            error;
        exhausted ->
            garbage_collect(),
            error;
        Blocks ->
            {ok, Blocks}
    end.

%% Allocates the blocks, and checks the limits again after every few. One check at the start is not
%% enough, because the VM rounds each block up and other processes allocate too.
-spec blocks(fun((Item) -> Block), [Item], [limit()], pos_integer(), [Block]) -> [Block] | exhausted.
blocks(_, [], _, _, Blocks) ->
    lists:reverse(Blocks);
blocks(Make, [Item | Items], Limits, Number, Blocks) ->
    case Number rem ?BLOCKS_PER_CHECK > 0 orelse fits(Limits, 0) of
        true -> blocks(Make, Items, Limits, Number + 1, [Make(Item) | Blocks]);
        false -> exhausted
    end.

%% Returns the limits that `ulimit -v` and `ulimit -d` set on Linux. On other systems the file is
%% missing, and the list is empty.
-spec limits() -> [limit()].
limits() ->
    Text = read("/proc/self/limits"),
    Kinds = [{<<"Max address space">>, <<"VmSize:">>}, {<<"Max data size">>, <<"VmData:">>}],
    [{Use, Maximum} || {Label, Use} <- Kinds, Maximum <- number_after(Label, Text)].

%% Returns whether `Bytes` more would stay under every limit.
-spec fits([limit()], non_neg_integer()) -> boolean().
fits([], _) ->
    true;
fits(Limits, Bytes) ->
    Status = read("/proc/self/status"),
    [] =:= [Use || {Use, Maximum} <- Limits, Used <- number_after(Use, Status), Used * 1024 + Bytes + ?RESERVE > Maximum].

%% Returns whether the system would grant `Bytes` at once.
%%
%% The test is a raw read of the null device, because its buffer is the only allocation whose
%% failure Erlang code can observe. The VM keeps that buffer's address space for a while afterwards,
%% so close to a limit the test itself could exhaust it. In that case `Bytes` is compared with the
%% machine's memory and swap instead.
-spec is_obtainable([limit()], pos_integer()) -> boolean().
is_obtainable(Limits, Bytes) ->
    Null = case os:type() of {win32, _} -> "NUL"; _ -> "/dev/null" end,
    case fits(Limits, 3 * Bytes) andalso file:open(Null, [read, raw, binary]) of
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

%% Returns the number that follows `Label` in `Text`, in a list. The list is empty if the label is
%% absent, or is followed by a word such as "unlimited".
-spec number_after(binary(), binary()) -> [non_neg_integer()].
number_after(Label, Text) ->
    case re:run(Text, [Label, "\\s+(\\d+)"], [{capture, [1], binary}]) of
        {match, [Digits]} -> [binary_to_integer(Digits)];
        nomatch -> []
    end.
