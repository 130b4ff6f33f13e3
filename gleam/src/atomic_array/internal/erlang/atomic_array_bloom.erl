%% The portable engine's Bloom filter, which is a port of crates/core/src/bloom.rs. That file and
%% docs/layouts.md explain the algorithm. The floating-point operations must stay in the same order
%% as there, so that both engines compute the same sizes and estimates.
-module(atomic_array_bloom).

-export([design/1, design/2, hash/1, insert/2, insert_new/2, insert_all/2, contains/2, contains_each/2]).
-export([merge/2, clear/1, estimate_count/1, write/2]).

-compile({inline, [bit/2]}).
-import(atomic_array_cells, [load/2, store/3]).
-include("atomic_array_cells.hrl").

%% The indexes of the header cells that hold the parameters. `LENGTH` is in bytes.
-define(CAPACITY, 2).
-define(ERROR_RATE, 3).
-define(LENGTH, 4).
%% The number of cells before the bitset.
-define(HEADER, 8).
-define(BLOCK_CELLS, 4).
-define(BLOCK_BYTES, 32).
%% A block is eight words of this many bits, two in each cell.
-define(WORD_BITS, 32).
-define(WORDS_PER_BLOCK, 8).
%% Shifting a 32-bit product right by this much leaves its top five bits.
-define(TOP_FIVE_BITS, 27).
-define(MAX_CAPACITY, ((1 bsl 64) - 1)).
%% More blocks than any array holds.
-define(TOO_MANY_BLOCKS, (1 bsl 30)).
%% The mean number of keys per block above which nearly every lookup is a false positive.
-define(MAX_LOAD, 200.0).
-define(LN_2, 0.6931471805599453).
%% The salts from Parquet's specification. Each pair serves one cell of a block: the first salt
%% picks a bit in the cell's low word, and the second a bit in its high word.
-define(SALTS, [{16#47b6137b, 16#44974d91}, {16#8824ad5b, 16#a2b7289d}, {16#705495c7, 16#2df1424b}, {16#9efc4947, 16#5c6bfb31}]).

-type count() :: non_neg_integer().
-type cells() :: atomic_array_cells:cells().
-type key() :: binary() | atomic_array_hash:hash().
%% The number of cells that a filter needs and the fields of its header, or the invalid parameter.
-type design() :: {pos_integer(), [{atom(), count()}]} | {invalid, atom()}.

%% Sizing

%% Sizes a filter for a capacity and an error rate. As a margin, it allows for 4 * sqrt(Capacity)
%% extra keys and aims at a rate 15% lower.
-spec design(integer(), float()) -> design().
design(Capacity, _) when not is_integer(Capacity); Capacity < 1 ->
    {invalid, capacity};
design(_, ErrorRate) when not is_float(ErrorRate); ErrorRate =< 0.0; ErrorRate >= 1.0 ->
    {invalid, error_rate};
design(Wanted, ErrorRate) ->
    Capacity = min(Wanted, ?MAX_CAPACITY),
    Keys = float(Capacity) + 4.0 * square_root(Capacity, 0, 1 bsl 31),
    <<Bits:64>> = <<ErrorRate/float>>,
    fields(Capacity, Bits, ?BLOCK_BYTES * fewest_blocks(Keys, 0.85 * ErrorRate, 1, ?TOO_MANY_BLOCKS)).

%% Sizes a filter for an imported bitset of `Length` bytes.
-spec design(count()) -> design().
design(Length) when Length > 0, Length rem ?BLOCK_BYTES =:= 0 -> fields(0, 0, Length);
design(_) -> {invalid, length}.

-spec fields(count(), count(), pos_integer()) -> design().
fields(Capacity, ErrorRate, Length) ->
    {?HEADER + Length div ?CELL_BYTES, [{capacity, Capacity}, {error_rate, ErrorRate}, {length, Length}]}.

%% Finds the square root, rounded down, one bit at a time from `Bit` downwards.
-spec square_root(count(), count(), count()) -> count().
square_root(_, Root, 0) -> Root;
square_root(Number, Root, Bit) when (Root + Bit) * (Root + Bit) =< Number -> square_root(Number, Root + Bit, Bit bsr 1);
square_root(Number, Root, Bit) -> square_root(Number, Root, Bit bsr 1).

%% Finds by binary search the fewest blocks that keep the expected rate at or below `Rate`.
-spec fewest_blocks(float(), float(), pos_integer(), pos_integer()) -> pos_integer().
fewest_blocks(_, _, Blocks, Blocks) ->
    Blocks;
fewest_blocks(Keys, Rate, Low, High) ->
    Middle = (Low + High) div 2,
    case expected_rate(Keys / Middle) =< Rate of
        true -> fewest_blocks(Keys, Rate, Low, Middle);
        false -> fewest_blocks(Keys, Rate, Middle + 1, High)
    end.

%% Returns the expected rate of false positives when blocks hold `Load` keys on average.
-spec expected_rate(float()) -> float().
expected_rate(Load) when Load > ?MAX_LOAD ->
    1.0;
expected_rate(Load) ->
    Step = fun(Keys, {LastWeight, Weights, LastClear, Sum}) ->
        {Weight, Clear} = {LastWeight * Load / Keys, LastClear * ((?WORD_BITS - 1) / ?WORD_BITS)},
        Squared = (1.0 - Clear) * (1.0 - Clear),
        FourthPower = Squared * Squared,
        {Weight, Weights + Weight, Clear, Sum + Weight * (FourthPower * FourthPower)}
    end,
    {_, AllWeights, _, Total} = lists:foldl(Step, {1.0, 1.0, 1.0, 0.0}, lists:seq(1, 2 * trunc(Load) + 40)),
    Total / AllWeights.

%% Keys

-spec hash([binary(), ...]) -> atomic_array_hash:hash().
hash(Chunks) -> atomic_array_hash:xxh64(Chunks, {0, 0}).

%% Returns the index of the first cell of a key's block, and the low half of the key's hash, which
%% picks the bits within the block.
-spec locate(cells(), key()) -> {pos_integer(), count()}.
locate(#atomic_array{size = Size}, {High, Low}) ->
    {?HEADER + ?BLOCK_CELLS * ((High * ((Size - ?HEADER) div ?BLOCK_CELLS)) bsr 32), Low};
locate(Cells, Key) when is_binary(Key) ->
    locate(Cells, hash([Key])).

%% Picks a bit of a word, from the top five bits of the 32-bit product of `Low` and `Salt`. The salt
%% is multiplied 16 bits at a time, so that no product becomes a bignum.
-spec bit(count(), count()) -> 0..31.
bit(Low, Salt) -> ((Low * (Salt band 16#ffff) + (((Low * (Salt bsr 16)) band 16#ffff) bsl 16)) bsr ?TOP_FIVE_BITS) band (?WORD_BITS - 1).

-spec mask(count(), {count(), count()}) -> pos_integer().
mask(Low, {First, Second}) -> (1 bsl bit(Low, First)) + (1 bsl (?WORD_BITS + bit(Low, Second))).

-spec insert(cells(), key()) -> nil.
insert(Cells, Key) ->
    {Block, Low} = locate(Cells, Key),
    set_block(Cells, Block, Low, ?SALTS).

-spec set_block(cells(), pos_integer(), count(), [{count(), count()}]) -> nil.
set_block(_, _, _, []) ->
    nil;
set_block(Cells, Index, Low, [Salts | Rest]) ->
    _ = set_bits(Cells, Index, mask(Low, Salts)),
    set_block(Cells, Index + 1, Low, Rest).

%% Of several processes that insert one key at once, the key is new only for the process that
%% changes the last cell in which it saw a bit missing.
-spec insert_new(cells(), key()) -> boolean().
insert_new(Cells, Key) ->
    {Block, Low} = locate(Cells, Key),
    Masks = lists:enumerate(Block, [mask(Low, Salts) || Salts <- ?SALTS]),
    Incomplete = [Cell || {Index, Mask} = Cell <- Masks, load(Cells, Index) band Mask =/= Mask],
    lists:foldl(fun({Index, Mask}, _) -> set_bits(Cells, Index, Mask) end, false, Incomplete).

%% Sets the bits of `Mask` in a cell, and returns whether that changed the cell.
-spec set_bits(cells(), pos_integer(), integer()) -> boolean().
set_bits(Cells, Index, Mask) ->
    Old = atomics:get(?CELL(Cells, Index)),
    case Old bor Mask of
        Old -> false;
        New -> atomic_array_cells:swap(Cells, Index, Old, New) =:= ok orelse set_bits(Cells, Index, Mask)
    end.

-spec insert_all(cells(), [key()]) -> nil.
insert_all(#atomic_array{} = Cells, Keys) -> lists:foldl(fun(Key, nil) -> insert(Cells, Key) end, nil, Keys).

-spec contains(cells(), key()) -> boolean().
contains(Cells, Key) ->
    {Block, Low} = locate(Cells, Key),
    has_block(Cells, Block, Low, ?SALTS).

-spec has_block(cells(), pos_integer(), count(), [{count(), count()}]) -> boolean().
has_block(_, _, _, []) ->
    true;
has_block(Cells, Index, Low, [{First, Second} | Rest]) ->
    <<Upper:?WORD_BITS, Lower:?WORD_BITS>> = <<(atomics:get(?CELL(Cells, Index))):64>>,
    (Lower bsr bit(Low, First)) band (Upper bsr bit(Low, Second)) band 1 =:= 1 andalso has_block(Cells, Index + 1, Low, Rest).

-spec contains_each(cells(), [key()]) -> [boolean()].
contains_each(#atomic_array{} = Cells, Keys) -> atomic_array_cells:map(fun(Key) -> contains(Cells, Key) end, Keys).

%% The whole filter

-spec merge(cells(), cells()) -> {ok, nil} | {error, {mismatch, atom()}}.
merge(Cells, Source) ->
    AreSized = load(Cells, ?CAPACITY) =/= 0 andalso load(Source, ?CAPACITY) =/= 0,
    Fields = [Field || AreSized, Field <- [{capacity, ?CAPACITY}, {error_rate, ?ERROR_RATE}]] ++ [{length, ?LENGTH}],
    case [Name || {Name, Index} <- Fields, <<(load(Cells, Index)):64>> =/= <<(load(Source, Index)):64>>] of
        [] -> {ok, fold(Cells, nil, fun(Index, nil) -> _ = set_bits(Cells, Index, load(Source, Index)), nil end)};
        [Name | _] -> {error, {mismatch, Name}}
    end.

-spec clear(cells()) -> nil.
clear(Cells) -> fold(Cells, nil, fun(Index, nil) -> _ = store(Cells, Index, 0), nil end).

%% Copies a Parquet bitset, given as a list of chunks, into a new filter.
-spec write(cells(), [binary()]) -> nil.
write(Cells, Chunks) ->
    Store = fun(Bits, Index) when Index < Cells#atomic_array.size -> _ = store(Cells, Index, Bits), Index + 1 end,
    Write = fun(Chunk, Start) -> lists:foldl(Store, Start, [Bits || <<Bits:64/little>> <= Chunk]) end,
    _ = lists:foldl(Write, ?HEADER, Chunks),
    nil.

-spec estimate_count(cells()) -> count().
estimate_count(Cells) ->
    Ones = fold(Cells, 0, fun(Index, Sum) ->
        <<Upper:?WORD_BITS, Lower:?WORD_BITS>> = <<(load(Cells, Index)):64>>,
        Sum + ones(Upper) + ones(Lower)
    end),
    Bits = ?CELL_BITS * (atomic_array_cells:size(Cells) - ?HEADER),
    trunc((Bits div ?WORDS_PER_BLOCK) * logarithm(Bits / max(1, Bits - Ones), 0.0) + 0.5).

-spec ones(count()) -> count().
ones(0) -> 0;
ones(Bits) -> 1 + ones(Bits band (Bits - 1)).

%% Returns the natural logarithm by the same series as the core. `math:log/1` could differ from it
%% in the last bit.
-spec logarithm(float(), float()) -> float().
logarithm(Number, Halvings) when Number >= 2.0 ->
    logarithm(Number / 2.0, Halvings + 1.0);
logarithm(Number, Halvings) ->
    Ratio = (Number - 1.0) / (Number + 1.0),
    Step = fun(Term, {Power, Sum}) -> {Power * (Ratio * Ratio), Sum + Power / (2 * Term + 1)} end,
    {_, Series} = lists:foldl(Step, {Ratio, 0.0}, lists:seq(0, 19)),
    Halvings * ?LN_2 + 2.0 * Series.

%% Folds over the indexes of the bitset's cells.
-spec fold(cells(), Acc, fun((pos_integer(), Acc) -> Acc)) -> Acc.
fold(Cells, Start, Step) ->
    atomic_array_cells:fold(Cells, Start, fun(Index, Acc) when Index < ?HEADER -> Acc; (Index, Acc) -> Step(Index, Acc) end).
