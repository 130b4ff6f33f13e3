%% A multiple of XXH64's stripe, and short enough to copy and hash in one turn.
-define(CHUNK_BYTES, 65536).

-define(IS_ONE_CHUNK(Bits), (is_binary(Bits) andalso byte_size(Bits) =< ?CHUNK_BYTES)).
