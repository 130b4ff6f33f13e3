%% Splits a long bit array into chunks, so that the NIF can yield between them. The NIF cannot do
%% this itself. To learn a binary's length it must inspect the binary, and if the binary starts in
%% the middle of a byte, inspecting it copies all of it at once.
-module(atomic_array_chunks).

-export([split/1, prefixed/2]).
-export_type([parts/0]).

-include("atomic_array_chunks.hrl").

%% A bit array, or the list of bit arrays that it would be joined from.
-type parts() :: bitstring() | [bitstring(), ...].

%% Copying one chunk takes about as long as this many reductions.
-define(CHUNK_REDUCTIONS, 200).

%% A key after the parts of a prefix, which are listed last part first. A short key is joined at
%% once. A long one stays in parts, so that `split` can copy it a chunk at a time.
-spec prefixed([bitstring()], bitstring()) -> parts().
prefixed([], Key) -> Key;
prefixed([Part | Earlier], Key) when byte_size(Part) + byte_size(Key) =< ?CHUNK_BYTES ->
    prefixed(Earlier, <<Part/bitstring, Key/bitstring>>);
prefixed(Prefix, Key) -> lists:reverse(Prefix, [Key]).

%% Every chunk but the last has `CHUNK_BYTES` bytes. The last is padded with zero bits to a whole
%% number of bytes.
-spec split(parts()) -> [binary(), ...].
split([Last]) -> split(Last);
split([<<Chunk:?CHUNK_BYTES/binary, Rest/bitstring>> | Parts]) when bit_size(Rest) > 0 ->
    [Chunk | split([Rest | Parts])];
split([Start, Next | Parts]) ->
    %% `Start` is one chunk at most. It is filled up from the next part.
    erlang:bump_reductions(?CHUNK_REDUCTIONS),
    Missing = 8 * ?CHUNK_BYTES - bit_size(Start),
    case Next of
        <<Filling:Missing/bitstring, Rest/bitstring>> when bit_size(Rest) > 0 ->
            [<<Start/bitstring, Filling/bitstring>> | split([Rest | Parts])];
        _ ->
            split([<<Start/bitstring, Next/bitstring>> | Parts])
    end;
split(Bits) when ?IS_ONE_CHUNK(Bits) -> [Bits];
split(<<Chunk:?CHUNK_BYTES/binary, Rest/bitstring>>) -> [Chunk | split(Rest)];
split(<<Bits/bitstring>>) -> [<<Bits/bitstring, 0:(8 - bit_size(Bits) rem 8)>>].
