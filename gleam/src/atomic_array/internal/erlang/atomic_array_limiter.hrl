-define(KEYS, 2).
-define(LIMIT, 3).
-define(PERIOD, 4).
-define(BURST, 5).
-define(SEED, 6).
-define(PER_TOKEN, 7).
-define(TICKS, 8).
-define(MICROSECONDS, 9).
-define(LATEST, 10).
-define(OFFSET, 11).
-define(REACH, 13).
-define(WALL, 14).
-define(QUOTA, 15).
-define(HEADER, 16).

-define(STEP, 1000).
-define(MAX_PATIENCE, (1 bsl 45)).
-define(MAX_REACH, (1 bsl 46)).
-define(MAX_LEAD, (1 bsl 47)).

%% What one call knows of the header. `least_reach` is the burst of the first rate, in ticks.
-record(table, {cells :: atomic_array_cells:cells(), scale :: atomic_array_rate:scale(), quota :: atomic_array_rate:quota(), least_reach :: non_neg_integer()}).
