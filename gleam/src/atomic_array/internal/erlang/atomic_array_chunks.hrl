%% The length of a chunk. It is a multiple of XXH64's 32-byte stripe, and short enough for the NIF
%% to copy and hash without yielding.
-define(CHUNK_BYTES, 65536).

-define(IS_ONE_CHUNK(Bits), (is_binary(Bits) andalso byte_size(Bits) =< ?CHUNK_BYTES)).
