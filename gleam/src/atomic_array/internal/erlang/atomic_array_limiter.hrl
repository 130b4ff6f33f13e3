%% The cells of a limiter's header, for the portable engine. docs/layouts.md says what each holds.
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
-define(USAGE, 12).
-define(MAX_DEBT, 13).
-define(WALL, 14).
-define(QUOTA, 15).
-define(HEADER, 16).

%% The flags in the USAGE cell. The core's usage.rs explains them.
-define(OWN_RATES, (1 bsl 32)).
-define(RESERVATIONS, (1 bsl 33)).
-define(RATE_CHANGES, (1 bsl 34)).
%% With either of these flags, a key may rightly owe more than a whole burst at the table's rate.
-define(EXPLAIN_LONG_DEBTS, (?OWN_RATES bor ?RESERVATIONS)).

%% The slots in one set.
-define(SLOTS, 16).
%% A slot has a key's tag above this many bits of its theoretical arrival time.
-define(TIME_BITS, 48).
-define(TIME_MASK, ((1 bsl ?TIME_BITS) - 1)).
%% No debt is longer than this many ticks.
-define(DEBT_CEILING, (1 bsl 46)).
%% The furthest that a caller looks ahead, in ticks.
-define(MAX_LEAD, (1 bsl 47)).
-define(MAX_CELL, ((1 bsl 64) - 1)).

%% What one call has read from the header. `first_allowance` is the number of ticks that a
%% whole burst takes to refill at the rate with which the table was made.
-record(table, {
    cells :: atomic_array_cells:cells(),
    scale :: atomic_array_rate:scale(),
    quota :: atomic_array_rate:quota(),
    %% The handle's own packed quota, or 0 if it follows the table's rate.
    own_quota :: non_neg_integer(),
    first_allowance :: non_neg_integer()
}).
