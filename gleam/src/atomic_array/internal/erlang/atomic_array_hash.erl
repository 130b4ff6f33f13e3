%% XXH64 for the portable engine.
%%
%% Each 64-bit number is kept as a pair of 32-bit halves. As one integer it would be a bignum, and
%% every step would allocate.
-module(atomic_array_hash).

-export([xxh64/2, halves/1, mix/2, mix_all/2]).
-export_type([hash/0]).

-compile({inline, [halves/1, add/2, multiply/2, rotate/2, exclusive_or/2, step/2]}).

%% The mask for one 32-bit half.
-define(HALF, 16#ffffffff).
-define(STRIPE_BYTES, 32).
-define(PRIME_1, {16#9E3779B1, 16#85EBCA87}).
-define(PRIME_2, {16#C2B2AE3D, 16#27D4EB4F}).
-define(PRIME_3, {16#165667B1, 16#9E3779F9}).
-define(PRIME_4, {16#85EBCA77, 16#C2B2AE63}).
-define(PRIME_5, {16#27D4EB2F, 16#165667C5}).
-define(MINUS_PRIME_1, {16#61C8864E, 16#7A143579}).

%% A binary pattern that matches eight little-endian bytes as two halves.
-define(WORD(High, Low), Low:32/little, High:32/little).

-type half() :: 0..?HALF.
-type hash() :: {High :: half(), Low :: half()}.
-type lanes() :: {hash(), hash(), hash(), hash()}.

%% Hashes a key that is given as a list of chunks. Every chunk but the last must be a multiple of 32
%% bytes long.
-spec xxh64([binary(), ...], hash()) -> hash().
xxh64([Bytes], Seed) when byte_size(Bytes) < ?STRIPE_BYTES ->
    {High, Low} = add(add(Seed, ?PRIME_5), {0, byte_size(Bytes)}),
    tail(Bytes, High, Low);
xxh64(Chunks, Seed) ->
    Lanes = {add(add(Seed, ?PRIME_1), ?PRIME_2), add(Seed, ?PRIME_2), Seed, add(Seed, ?MINUS_PRIME_1)},
    {{A, B, C, D}, Rest} = stripes(<<>>, Chunks, Lanes),
    Sum = add(add(rotate(A, 1), rotate(B, 7)), add(rotate(C, 12), rotate(D, 18))),
    Merge = fun(Lane, Hash) -> add(multiply(exclusive_or(Hash, lane({0, 0}, Lane)), ?PRIME_1), ?PRIME_4) end,
    Length = lists:sum([byte_size(Chunk) || Chunk <- Chunks]),
    {High, Low} = add(lists:foldl(Merge, Sum, [A, B, C, D]), halves(Length)),
    tail(Rest, High, Low).

%% Splits an integer, modulo 2^64, into its high and low halves.
-spec halves(integer()) -> hash().
halves(Number) -> {(Number bsr 32) band ?HALF, Number band ?HALF}.

%% Applies XXH64's round function to an accumulator and one input, both as plain integers.
-spec mix(integer(), integer()) -> non_neg_integer().
mix(Lane, Input) ->
    {High, Low} = lane(halves(Lane), halves(Input)),
    High bsl 32 bor Low.

%% Applies XXH64's round function to an accumulator and each input in turn.
-spec mix_all(integer(), [non_neg_integer()]) -> hash().
mix_all(Lane, Inputs) ->
    {High, Low} = halves(Lane),
    mix_all(High, Low, Inputs).

-spec mix_all(half(), half(), [non_neg_integer()]) -> hash().
mix_all(High, Low, []) ->
    {High, Low};
mix_all(High, Low, [Input | Inputs]) ->
    {NextHigh, NextLow} = step({High, Low}, halves(Input)),
    mix_all(NextHigh, NextLow, Inputs).

%% Consumes the input in stripes of 32 bytes. Returns the four accumulators and the bytes left over.
-spec stripes(binary(), [binary()], lanes()) -> {lanes(), binary()}.
stripes(<<?WORD(H1, L1), ?WORD(H2, L2), ?WORD(H3, L3), ?WORD(H4, L4), Rest/binary>>, Chunks, {A, B, C, D}) ->
    stripes(Rest, Chunks, {lane(A, {H1, L1}), lane(B, {H2, L2}), lane(C, {H3, L3}), lane(D, {H4, L4})});
stripes(<<>>, [Chunk | Chunks], Lanes) ->
    stripes(Chunk, Chunks, Lanes);
stripes(<<Rest/binary>>, [], Lanes) ->
    {Lanes, Rest}.

%% XXH64's round function, as a real call. `step/2` is the same function, but is inlined.
-spec lane(hash(), hash()) -> hash().
lane(Lane, Input) -> step(Lane, Input).

-spec step(hash(), hash()) -> hash().
step(Lane, Input) -> multiply(rotate(add(Lane, multiply(Input, ?PRIME_2)), 31), ?PRIME_1).

%% Mixes in the bytes after the last stripe, and then scrambles the result.
-spec tail(binary(), half(), half()) -> hash().
tail(<<?WORD(H, L), Rest/binary>>, High, Low) ->
    {NextHigh, NextLow} = add(multiply(rotate(exclusive_or({High, Low}, step({0, 0}, {H, L})), 27), ?PRIME_1), ?PRIME_4),
    tail(Rest, NextHigh, NextLow);
tail(<<Half:32/little, Rest/binary>>, High, Low) ->
    Mixed = exclusive_or({High, Low}, multiply({0, Half}, ?PRIME_1)),
    {NextHigh, NextLow} = add(multiply(rotate(Mixed, 23), ?PRIME_2), ?PRIME_3),
    tail(Rest, NextHigh, NextLow);
tail(<<Byte, Rest/binary>>, High, Low) ->
    {NextHigh, NextLow} = multiply(rotate(exclusive_or({High, Low}, multiply({0, Byte}, ?PRIME_5)), 11), ?PRIME_1),
    tail(Rest, NextHigh, NextLow);
tail(<<>>, High, Low) ->
    {H1, L1} = multiply({High, Low bxor (High bsr 1)}, ?PRIME_2),
    {H2, L2} = multiply({H1 bxor (H1 bsr 29), L1 bxor (L1 bsr 29) bxor ((H1 bsl 3) band ?HALF)}, ?PRIME_3),
    {H2, L2 bxor H2}.

-spec add(hash(), hash()) -> hash().
add({High, Low}, {OtherHigh, OtherLow}) ->
    Sum = Low + OtherLow,
    {(High + OtherHigh + (Sum bsr 32)) band ?HALF, Sum band ?HALF}.

%% Multiplies modulo 2^64. The factor is taken 16 bits at a time, so that no product exceeds 48 bits
%% and becomes a bignum.
-spec multiply(hash(), hash()) -> hash().
multiply({High, Low}, {FactorHigh, FactorLow}) ->
    Middle = Low * (FactorLow bsr 16),
    Bottom = Low * (FactorLow band 16#ffff) + ((Middle band 16#ffff) bsl 16),
    Top = (Low * (FactorHigh bsr 16) + High * (FactorLow bsr 16)) band 16#ffff,
    Cross = Low * (FactorHigh band 16#ffff) + High * (FactorLow band 16#ffff) + (Top bsl 16),
    {(Cross + (Middle bsr 16) + (Bottom bsr 32)) band ?HALF, Bottom band ?HALF}.

-spec rotate(hash(), 1..31) -> hash().
rotate({High, Low}, Places) ->
    Kept = ?HALF bsr Places,
    {(High band Kept) bsl Places bor (Low bsr (32 - Places)), (Low band Kept) bsl Places bor (High bsr (32 - Places))}.

-spec exclusive_or(hash(), hash()) -> hash().
exclusive_or({High, Low}, {OtherHigh, OtherLow}) -> {High bxor OtherHigh, Low bxor OtherLow}.
