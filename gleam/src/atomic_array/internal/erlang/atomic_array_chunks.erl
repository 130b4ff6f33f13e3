%% Splits a long bit array into chunks, so that the NIF can yield between them. The NIF cannot do
%% this itself. To learn a binary's length it must inspect the binary, and if the binary starts in
%% the middle of a byte, inspecting it copies all of it at once.
-module(atomic_array_chunks).

-export([split/1]).

-include("atomic_array_chunks.hrl").

%% Every chunk but the last has `CHUNK_BYTES` bytes. The last is padded with zero bits to a whole
%% number of bytes.
-spec split(bitstring()) -> [binary(), ...].
split(Bits) when ?IS_ONE_CHUNK(Bits) -> [Bits];
split(<<Chunk:?CHUNK_BYTES/binary, Rest/bitstring>>) -> [Chunk | split(Rest)];
split(<<Bits/bitstring>>) -> [<<Bits/bitstring, 0:(8 - bit_size(Bits) rem 8)>>].
