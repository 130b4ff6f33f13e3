%% A registry's cells, for the portable engine. docs/layouts.md specifies them.

%% The cells of the header.
-define(CAPACITY_CELL, 2).
-define(SEED_CELL, 3).
-define(LOG_END_CELL, 8).
-define(DROPPED_CELL, 9).
-define(SERIES_CELLS_CELL, 10).
-define(HEADER_CELLS, 16).

%% A record's head has these fields, from the lowest bit up: the number of value cells, the
%% number of key cells, the key's hash, and a flag that marks a removed series.
-define(VALUE_CELLS_BITS, 10).
-define(KEY_CELLS_BITS, 12).
-define(HASH_BITS, 28).
-define(HASH_SHIFT, (?VALUE_CELLS_BITS + ?KEY_CELLS_BITS)).
-define(REMOVED, (1 bsl (?HASH_SHIFT + ?HASH_BITS))).

-define(MASK(Bits), ((1 bsl (Bits)) - 1)).
-define(VALUE_CELLS(Head), (Head band ?MASK(?VALUE_CELLS_BITS))).
-define(KEY_CELLS(Head), ((Head bsr ?VALUE_CELLS_BITS) band ?MASK(?KEY_CELLS_BITS))).
-define(HASH(Head), ((Head bsr ?HASH_SHIFT) band ?MASK(?HASH_BITS))).

%% The position of any record's first value, relative to its offset.
-define(FIRST_VALUE, 1).

%% A cell of a text holds up to six bytes and then a byte 1. A full cell does not end its text.
-define(CHUNK_BITS, 48).
-define(FULL_CHUNK, (1 bsl ?CHUNK_BITS)).

%% The codes of the core's `Refusal`, which a lookup gives in place of an offset.
-define(ABSENT, 0).
-define(FULL, -1).
-define(WRONG_VALUE_COUNT, -2).
-define(TOO_LONG, -3).
-define(NOT_UTF8, -4).
