%% What only the BEAM can do to a limiter, a histogram or a Bloom filter. Nothing here is timed.
-module(structures_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

-define(LIMITER, atomic_array@limiter).
-define(HISTOGRAM, atomic_array@histogram).
-define(BLOOM, atomic_array@bloom).

ok({ok, Value}) -> Value.

%% The same bytes, in a binary that starts mid-byte.
unaligned(Bytes) ->
    <<_:3, Same:(byte_size(Bytes))/binary, _:5>> = <<0:3, Bytes/binary, 0:5>>,
    Same.

%% Scheduling

%% Every call whose time depends on its arguments: with keys of `Bytes`, structures
%% of about `Cells`, and lists of `Items`.
calls(Bytes, Cells, Items, Digits) ->
    Key = binary:copy(<<"12345678">>, Bytes div 8),
    {Unaligned, Uneven} = {unaligned(Key), <<Key/binary, 1:1>>},
    {Keys, Values} = {[<<Item:32>> || Item <- lists:seq(1, Items)], lists:seq(1, Items)},
    {Limiter, Bloom} = {ok(?LIMITER:new(Cells div 3, 1, 1, 1)), ok(?BLOOM:new(Cells * 6, 0.01))},
    {Full, Bitset} = {ok(?HISTOGRAM:new(Digits)), unaligned(binary:copy(<<1:64>>, Cells))},
    Size = atomic_array:size(Full),
    {ok, nil} = atomic_array:add_many(Full, [{Index, 1} || Index <- lists:seq(8, Size - 1)]),
    Zeros = atomic_array:new_unsigned(atomic_array:size(?LIMITER:array(Limiter))),
    [
        {take, fun() -> {allowed, 0} = ?LIMITER:take(Limiter, Key, 1) end},
        {peek, fun() -> ?LIMITER:peek_bits(Limiter, Unaligned, 1) end},
        {reset, fun() -> ?LIMITER:reset_bits(Limiter, Uneven) end},
        {attempt, fun() -> ?LIMITER:attempt(?LIMITER:with_prefix(Limiter, Uneven), <<"a">>, 1) end},
        {refund, fun() -> ?LIMITER:refund(Limiter, Key, 1) end},
        {set_rate, fun() -> {ok, nil} = ?LIMITER:set_rate(?LIMITER:at(Limiter, 0), 2, 1, 1) end},
        {clear_limiter, fun() -> ?LIMITER:clear(Limiter) end},
        {active_keys, fun() -> ?LIMITER:active_keys(Limiter) end},
        {lay_over, fun() -> {ok, _} = ?LIMITER:lay_over(Zeros, Cells div 3, 1, 1, 1) end},
        {record_all, fun() -> {ok, nil} = ?HISTOGRAM:record_all(Full, Values) end},
        {buckets, fun() -> ?assertEqual(Size - 8, length(?HISTOGRAM:buckets(Full))) end},
        {merge_histogram, fun() -> {ok, nil} = ?HISTOGRAM:merge(Full, Full) end},
        {drain, fun() -> {ok, _} = ?HISTOGRAM:drain(Full) end},
        {clear_histogram, fun() -> ?HISTOGRAM:clear(Full) end},
        {insert_new, fun() -> ?BLOOM:insert_new_bits(Bloom, Uneven) end},
        {insert, fun() -> ?BLOOM:insert_bits(Bloom, Unaligned) end},
        {contains, fun() -> true = ?BLOOM:contains(Bloom, Key) end},
        {insert_all, fun() -> ?BLOOM:insert_all_bits(Bloom, [Uneven | Keys]) end},
        {contains_each, fun() -> [true] = lists:usort(?BLOOM:contains_each(Bloom, Keys)) end},
        {estimate_count, fun() -> ?BLOOM:estimate_count(Bloom) end},
        {merge_bloom, fun() -> {ok, nil} = ?BLOOM:merge(Bloom, Bloom) end},
        {to_bit_array, fun() -> ?BLOOM:to_bit_array(Bloom) end},
        {from_bit_array, fun() -> {ok, _} = ?BLOOM:from_bit_array(Bitset) end},
        {clear, fun() -> ?BLOOM:clear(Bloom) end}
    ].

%% The scheduler of each turn that `Work` began in a native function. A dirty one's id is 0.
native_turns(Work) ->
    {Pid, Monitor} = spawn_monitor(fun() -> receive go -> Work() end end),
    erlang:trace(Pid, true, [running, garbage_collection, scheduler_id]),
    Pid ! go,
    receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(normal, Reason) end,
    Delivered = erlang:trace_delivered(Pid),
    receive {trace_delivered, Pid, Delivered} -> ok end,
    {messages, Traces} = process_info(self(), messages),
    turns([Trace || Trace <- Traces, element(2, Trace) =:= Pid]).

%% The BEAM collects a large heap on a dirty scheduler, whatever made the garbage.
turns([{trace, _, in, _, 0}, {trace, _, Start, _, 0} | Traces]) when Start =:= gc_minor_start; Start =:= gc_major_start -> turns(Traces);
turns([{trace, _, in, {atomic_array_ffi, _, _}, Scheduler} | Traces]) -> [Scheduler | turns(Traces)];
turns([_ | Traces]) -> turns(Traces);
turns([]) -> [].

short_calls_stay_on_their_scheduler_test() ->
    [?assertNot(lists:member(0, native_turns(Call)), Name) || {Name, Call} <- calls(64, 1024, 100, 1)].

long_calls_take_turns_on_normal_schedulers_test() ->
    [
        begin
            Turns = native_turns(Call),
            ?assertEqual({Name, true, false}, {Name, length(Turns) >= 2, lists:member(0, Turns)})
        end
     || {Name, Call} <- calls(1 bsl 20, 400000, 40000, 3)
    ].

%% This also shows that the tests above can see a dirty scheduler.
only_a_very_long_list_moves_to_a_dirty_scheduler_test() ->
    Histogram = ok(?HISTOGRAM:new(1)),
    ?assert(lists:member(0, native_turns(fun() -> ?HISTOGRAM:record_all(Histogram, lists:seq(1, 70000)) end))).

readings_of_a_histogram_are_billed_test() ->
    Histogram = ok(?HISTOGRAM:new(3)),
    Percentile = fun(Subject) -> ?HISTOGRAM:percentile(Subject, 50.0) end,
    [
        begin
            erlang:yield(),
            {reductions, Before} = process_info(self(), reductions),
            Read(Histogram),
            {reductions, After} = process_info(self(), reductions),
            ?assert(After - Before > 400, Read)
        end
     || {ok, nil} <- [?HISTOGRAM:record(Histogram, 1)],
        Read <- [fun ?HISTOGRAM:count/1, fun ?HISTOGRAM:minimum/1, fun ?HISTOGRAM:maximum/1, fun ?HISTOGRAM:mean/1, Percentile]
    ].

%% Work that is done in turns

%% What each kind of key does to a filter, and to a limiter with a known seed.
traces_of_keys(LimiterCells) ->
    rand:seed(exsss, 1),
    Bytes = rand:bytes(200000),
    Lengths = lists:seq(0, 70) ++ [Edge + Step || Edge <- [65536, 131072], Step <- [-1, 0, 1, 31, 32]] ++ [200000],
    [
        begin
            {Bloom, Limiter} = {ok(?BLOOM:new(50, 0.01)), ok(?LIMITER:open(ok(atomic_array:from_list(LimiterCells, signed))))},
            ?BLOOM:insert_bits(Bloom, Key),
            {allowed, 0} = ?LIMITER:take_bits_at(Limiter, unaligned(padded(Key)), 1, 0),
            {denied, 1} = ?LIMITER:take_bits_at(Limiter, Key, 1, 0),
            [true, true] = ?BLOOM:contains_each_bits(Bloom, [Key, unaligned(padded(Key))]),
            {bit_size(Key), ?BLOOM:to_bit_array(Bloom), atomic_array:to_list(?LIMITER:array(Limiter))}
        end
     || Length <- Lengths, Key <- [binary:part(Bytes, 0, Length), <<Bytes:Length/binary, 5:3>>]
    ].

padded(Bits) -> <<Bits/bitstring, 0:(-bit_size(Bits) band 7)>>.

both_engines_put_any_key_in_the_same_cells_test() ->
    Cells = atomic_array:to_list(?LIMITER:array(ok(?LIMITER:new(50, 1, 1, 1)))),
    Pairs = lists:zip(traces_of_keys(Cells), support:on_engine(portable, #{}, fun() -> traces_of_keys(Cells) end)),
    [?assertEqual(Native, Portable) || {Native, Portable} <- Pairs].

every_turn_does_its_part_of_a_large_structure_test() ->
    rand:seed(exsss, 2),
    [First, Second] = [rand:bytes(2000000) || _ <- [1, 2]],
    [Bloom, Other] = [ok(?BLOOM:from_bit_array(Bytes)) || Bytes <- [unaligned(First), Second]],
    ?assert(?BLOOM:to_bit_array(Bloom) =:= First),
    ?assert(abs(?BLOOM:estimate_count(Bloom) - 2000000 * math:log(2)) < 5000),
    {ok, nil} = ?BLOOM:merge(Bloom, Other),
    ?assert(?BLOOM:to_bit_array(Bloom) =:= either(First, Second, <<>>)),
    ?BLOOM:clear(Bloom),
    ?assertEqual(0, ?BLOOM:estimate_count(Bloom)),

    Array = atomic_array:new_signed(ok(?LIMITER:size_for(100000, 1, 1, 1))),
    {ok, nil} = atomic_array:set(Array, atomic_array:size(Array) - 1, 1),
    ?assertEqual({error, occupied}, ?LIMITER:lay_over(Array, 100000, 1, 1, 1)),
    atomic_array:fill(Array, 0),
    Limiter = ok(?LIMITER:lay_over(Array, 100000, 1, 1, 1)),
    Taken = length([Key || Key <- lists:seq(1, 1000), ?LIMITER:take_bits_at(Limiter, <<Key:16>>, 1, 0) =:= {allowed, 0}]),
    ?assertEqual({true, Taken}, {Taken > 990, ?LIMITER:active_keys_at(Limiter, 0)}),
    %% Each key's token now takes twice as long to come back.
    {ok, nil} = ?LIMITER:set_rate(?LIMITER:at(Limiter, 0), 1, 2, 1),
    ?assertEqual(Taken, ?LIMITER:active_keys_at(Limiter, 1999)),
    ?LIMITER:clear(Limiter),
    ?assertEqual(0, ?LIMITER:active_keys_at(Limiter, 0)).

either(<<Left:32, First/binary>>, <<Right:32, Second/binary>>, Bytes) -> either(First, Second, <<Bytes/binary, (Left bor Right):32>>);
either(<<>>, <<>>, Bytes) -> Bytes.

long_lists_keep_their_order_test() ->
    {Bloom, Histogram, Numbers} = {ok(?BLOOM:new(1000000, 1.0e-9)), ok(?HISTOGRAM:new(3)), lists:seq(1, 70000)},
    ?BLOOM:insert_all_bits(Bloom, [<<Number:32>> || Number <- Numbers, Number rem 3 =:= 0]),
    ?assert(?BLOOM:contains_each_bits(Bloom, [<<Number:32>> || Number <- Numbers]) =:= [Number rem 3 =:= 0 || Number <- Numbers]),
    ?assertEqual({error, nil}, ?HISTOGRAM:record_all(Histogram, Numbers ++ [-1])),
    {ok, nil} = ?HISTOGRAM:record_all(Histogram, [Number rem 1000 + 1 || Number <- Numbers]),
    Ranks = [Number * 7919 rem 1000 + 1 || Number <- lists:seq(1, 20000)],
    ?assert(?HISTOGRAM:percentiles(Histogram, [Rank / 10 || Rank <- Ranks]) =:= {ok, Ranks}),
    Snapshot = ok(?HISTOGRAM:drain(Histogram)),
    ?assertEqual({[], [{bucket, Value, Value, 70} || Value <- lists:seq(1, 1000)]}, {?HISTOGRAM:buckets(Histogram), ?HISTOGRAM:buckets(Snapshot)}).

%% Terms that Gleam's types would not allow

call_with_arbitrary_terms() ->
    Limiter = ok(?LIMITER:new(5, 1, 1, 1)),
    Structures = [Limiter, ?LIMITER:array(Limiter), ok(?HISTOGRAM:new(1)), ok(?BLOOM:new(5, 0.1)), ok(atomic_array@metrics:new(1))],
    Bystander = ok(atomic_array:from_list([7, 7], signed)),
    Terms = list_to_tuple(Structures ++ [true, bloom, [0.5], [<<1>>, <<>>], {limiter, 1, 1, 1, 1} | terms_tests:terms(atomic_array:new_signed(1))]),
    rand:seed(exsss, 1),
    Pick = fun() -> element(rand:uniform(tuple_size(Terms)), Terms) end,
    IsOurs = fun(Name) -> re:run(atom_to_list(Name), "^(structure|limiter|histogram|bloom|metrics)_") =/= nomatch end,
    Functions =
        [{M, F, Arity} || M <- [?LIMITER, ?HISTOGRAM, ?BLOOM, atomic_array@metrics], {F, Arity} <- M:module_info(exports), F =/= module_info] ++
        [{atomic_array_ffi, F, Arity} || {F, Arity} <- atomic_array_ffi:module_info(exports), IsOurs(F)],
    ?assert(length(Functions) > 70),
    [
        try
            apply(M, F, [Subject | [Pick() || _ <- lists:seq(2, Arity)]])
        catch
            error:{atomic_array, Message} -> ?assertEqual(nomatch, binary:match(Message, <<"bug">>));
            error:_ -> ok
        end
     || {M, F, Arity} <- Functions, F =/= open_file, F =/= open_transient, F =/= structure_open_file, _ <- lists:seq(1, 30), Subject <- [Pick() | Structures]
    ],
    ?assertEqual([7, 7], atomic_array:to_list(Bystander)).

a_bad_term_changes_nothing() ->
    {Limiter, Histogram, Bloom} = {ok(?LIMITER:new(5, 1, 1, 1)), ok(?HISTOGRAM:new(1)), ok(?BLOOM:new(5, 0.1))},
    Cells = fun() -> [atomic_array:to_list(Array) || Array <- [?LIMITER:array(Limiter), Histogram, Bloom]] end,
    {Before, Huge} = {Cells(), 1 bsl 100000},
    [?assertError(_, ?BLOOM:insert_all(Bloom, [<<"a">> | Bad])) || Bad <- [tail, [1], ["text"], [{1, 2}]]],
    [?assertError(_, ?LIMITER:take_at(Limiter, Key, 1, Time)) || {Key, Time} <- [{1, 0}, {"a", 0}, {<<>>, 0.5}, {<<>>, soon}]],
    [?assertError(_, ?LIMITER:attempt(?LIMITER:at(Limiter, Time), <<>>, 1)) || Time <- [0.5, soon]],
    [?assertEqual(impossible, ?LIMITER:take(Limiter, <<>>, Cost)) || Cost <- [Huge + 1, -Huge, (1 bsl 64) + 1, 1.0]],
    [?assertEqual({error, nil}, ?HISTOGRAM:record_all(Histogram, [1, Bad])) || Bad <- [Huge, -Huge, 1 bsl 63, 1.0]],
    ?assertError(_, ?HISTOGRAM:record_all(Histogram, [1 | 2])),
    ?assertEqual({error, nil}, ?HISTOGRAM:record_times(Histogram, 1, (1 bsl 64) + 1)),
    ?assertEqual({error, too_large}, ?BLOOM:new(Huge + 1, 0.5)),
    ?assertEqual({error, {invalid_parameter, keys}}, ?LIMITER:new(-Huge, 1, 1, 1)),
    ?assertEqual({error, {invalid_parameter, length}}, ?BLOOM:from_bit_array(<<0:255>>)),
    ?assertEqual(Before, Cells()).

bad_terms_give_errors_on_both_engines_test() ->
    support:on_both_engines(fun() -> call_with_arbitrary_terms(), a_bad_term_changes_nothing() end).

%% Damage

%% The conformance runners open a structure at each step, so only a handle that is kept meets this.
use_with_each_header_cell_overwritten() ->
    Kinds = [
        {fun() -> ?LIMITER:new(4, 5, 1000, 3) end, fun ?LIMITER:array/1, fun(It) ->
            [?LIMITER:take(It, <<"a">>, 1), ?LIMITER:reserve(It, <<"a">>, 3, 1 bsl 40), ?LIMITER:refund(It, <<"a">>, 1),
             ?LIMITER:rate(It), ?LIMITER:active_keys(It), ?LIMITER:set_rate(It, 4, 1000, 2), ?LIMITER:clear(It)]
        end},
        {fun() -> ?HISTOGRAM:new(1) end, fun ?HISTOGRAM:array/1, fun(It) ->
            [?HISTOGRAM:record(It, 1 bsl 62), ?HISTOGRAM:mean(It), ?HISTOGRAM:percentile(It, 50.0),
             ?HISTOGRAM:buckets(It), ?HISTOGRAM:merge(It, It), ?HISTOGRAM:drain(It)]
        end},
        {fun() -> ?BLOOM:new(50, 0.01) end, fun ?BLOOM:array/1, fun(It) ->
            [?BLOOM:insert_new(It, <<"a">>), ?BLOOM:estimate_count(It), ?BLOOM:to_bit_array(It), ?BLOOM:merge(It, It)]
        end}
    ],
    [
        begin
            It = ok(New()),
            {ok, nil} = atomic_array:set(Array(It), Index, Value),
            ?assertEqual({Index, Value, returned}, {Index, Value, outcome(Use, It)})
        end
     || {New, Array, Use} <- Kinds, Index <- lists:seq(0, 15), Value <- [0, 1, 1 bsl 40, 1 bsl 63, -1]
    ].

outcome(Use, Structure) ->
    try Use(Structure) of _ -> returned catch error:Reason -> {raised, Reason} end.

a_handle_outlasts_its_header_being_overwritten_test() ->
    support:on_both_engines(fun use_with_each_header_cell_overwritten/0).

%% Starting

a_program_with_only_arrays_loads_none_of_this_test() ->
    Loaded = fun() -> [Module || {Module, _} <- code:all_loaded(), re:run(atom_to_list(Module), "^atomic_array.(struct|limi|hist|bloom|layout|hash|chunks|metrics|table|text)") =/= nomatch] end,
    Use = fun() ->
        {ok, nil} = atomic_array:add(atomic_array:new_signed(1), 0, 1),
        Before = Loaded(),
        {ok, _} = ?HISTOGRAM:new(1),
        {Before, Loaded()}
    end,
    ?assertMatch({[], [_ | _]}, support:on_engine(portable, #{}, Use)).
