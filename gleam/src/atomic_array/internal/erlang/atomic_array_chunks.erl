%% Cuts a bit array up for the NIF, which cannot learn a binary's length without
%% reading it, nor read one that starts mid-byte without copying all of it.
-module(atomic_array_chunks).

-export([split/1]).

-include("atomic_array_chunks.hrl").

%% All are of one length but the last, which is padded with zero bits to whole bytes.
-spec split(bitstring()) -> [binary(), ...].
split(Bits) when ?IS_ONE_CHUNK(Bits) -> [Bits];
split(<<Chunk:?CHUNK_BYTES/binary, Rest/bitstring>>) -> [Chunk | split(Rest)];
split(<<Bits/bitstring>>) -> [<<Bits/bitstring, 0:(8 - bit_size(Bits) rem 8)>>].
