%% A multiple of XXH64's stripe, and short enough to copy and hash in one turn.
-define(PIECE_BYTES, 65536).

-define(IS_ONE_PIECE(Bits), (is_binary(Bits) andalso byte_size(Bits) =< ?PIECE_BYTES)).
