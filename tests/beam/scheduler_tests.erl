%% Which scheduler each call runs on. Nothing here is timed.
-module(scheduler_tests).

-include_lib("stdlib/include/assert.hrl").
-compile([export_all, nowarn_export_all]).

%% The native functions that `Work` ran on a dirty scheduler, whose id is 0.
dirty_calls(Work) ->
    {Pid, Monitor} = spawn_monitor(fun() -> receive go -> Work() end end),
    erlang:trace(Pid, true, [running, scheduler_id]),
    Pid ! go,
    receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(normal, Reason) end,
    Delivered = erlang:trace_delivered(Pid),
    receive {trace_delivered, Pid, Delivered} -> ok end,
    {messages, Traces} = process_info(self(), messages),
    lists:usort([Name || {trace, Traced, in, {atomic_array_ffi, Name, _}, 0} <- Traces, Traced =:= Pid]).

%% Every bulk operation on `Size` cells and `Items` list items, by the name of its native function.
bulk_calls(Size, Items) ->
    Array = atomic_array:new_unsigned(Size),
    Indexes = [Item * 7919 rem Size || Item <- lists:seq(1, Items)],
    {Pairs, Bytes} = {[{Index, 1} || Index <- Indexes], binary:copy(<<1:64>>, Size)},
    [
        {add_many, fun() -> {ok, nil} = atomic_array:add_many(Array, Pairs) end},
        {count_ones, fun() -> atomic_array@bit:count_ones(Array) end},
        {drain, fun() -> atomic_array:drain(Array) end},
        {fill, fun() -> atomic_array:fill(Array, -1) end},
        {from_bit_array, fun() -> {ok, _} = atomic_array:from_bit_array(Bytes, signed, big_endian) end},
        {from_list, fun() -> {ok, _} = atomic_array:from_list(Indexes, signed) end},
        {get_many, fun() -> {ok, _} = atomic_array:get_many(Array, Indexes) end},
        {merge, fun() -> {ok, nil} = atomic_array:merge(Array, Array, add) end},
        {new, fun() -> atomic_array:new_signed(Size) end},
        {set_bits, fun() -> {ok, nil} = atomic_array@bit:set_many(Array, Indexes) end},
        {sum, fun() -> atomic_array:sum(Array) end},
        {test_bits, fun() -> {ok, _} = atomic_array@bit:test_many(Array, Indexes) end},
        {to_bit_array, fun() -> atomic_array:to_bit_array(Array, little_endian) end},
        {window, fun() -> atomic_array:to_list(Array) end}
    ].

short_calls_stay_on_their_scheduler_test() ->
    [?assertEqual({Name, []}, {Name, dirty_calls(Call)}) || {Name, Call} <- bulk_calls(1024, 1024)].

only_long_lists_move_to_a_dirty_scheduler_test() ->
    Moved = [Name || {Name, Call} <- bulk_calls(200000, 70000), dirty_calls(Call) =:= [Name]],
    ?assertEqual([add_many, drain, from_list, get_many, set_bits, test_bits, window], Moved).

short_calls_are_billed_test() ->
    Array = atomic_array:new_signed(50000),
    {reductions, Before} = process_info(self(), reductions),
    atomic_array:sum(Array),
    {reductions, After} = process_info(self(), reductions),
    ?assert(After - Before > 400).

file_calls_move_to_a_dirty_scheduler_test() ->
    suite:with_folder(fun(Folder) ->
        Path = list_to_binary(Folder ++ "/array"),
        Use = fun() ->
            {ok, _} = atomic_array@file:open(Path, 1, signed),
            {ok, Array} = atomic_array@file:open_existing(Path),
            {ok, nil} = atomic_array:add(Array, 0, 1),
            {ok, nil} = atomic_array@file:flush(Array)
        end,
        ?assertEqual([flush, open, open_existing], dirty_calls(Use))
    end).
