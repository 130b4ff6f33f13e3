%% The portable engine's port of a limiter's rate: the ticks in which a table
%% counts time, and a rate in those ticks. docs/layouts.md has the arithmetic.
-module(atomic_array_rate).

-export([check/1, scale/1, quota/2, rate/3, pack/1, unpack/1, ticks/2, microseconds_until/3]).
-export([allowance/1, price_of_same_tokens/3]).
-export_type([rate/0, scale/0, quota/0, error/0]).

-define(MAX_BURST_TICKS, (1 bsl 40)).
-define(MAX_ALLOWANCE, (1 bsl 45)).
-define(MAX_PERIOD_TICKS, (1 bsl 62)).
-define(MAX_WAIT, (1 bsl 62)).
-define(MAX_LIMIT, 1000000000000000).
-define(MAX_PERIOD, 1000000000000).
-define(MAX_PER_MILLISECOND, 100000000).
-define(MAX_REFILL_MILLISECONDS, 1.0e15).
-define(MAX_TICKS_PER_MICROSECOND, 1024).
%% The low bits of a packed quota, which hold the bit length of its burst.
-define(WIDTH_BITS, 6).
-define(IS_IN(Number, Highest), (is_integer(Number) andalso Number >= 1 andalso Number =< Highest)).

-type count() :: non_neg_integer().
-type rate() :: {Limit :: integer(), Period :: integer(), Burst :: integer()}.
%% The length of a table's tick: there are `Ticks` ticks in every `Microseconds` microseconds.
-type scale() :: {Ticks :: count(), Microseconds :: count()}.
%% A rate in a table's ticks.
-type quota() :: {PerToken :: pos_integer(), Burst :: count()}.
%% Gleam's `RateError`.
-type error() :: {invalid_rate, atom()} | too_fast | too_long.

-spec check(rate()) -> ok | {invalid, atom()}.
check({Limit, _, _}) when not ?IS_IN(Limit, ?MAX_LIMIT) -> {invalid, limit};
check({_, Period, _}) when not ?IS_IN(Period, ?MAX_PERIOD) -> {invalid, period};
check({Limit, Period, _}) when Limit > ?MAX_PER_MILLISECOND * Period -> {invalid, limit};
check({Limit, Period, Burst}) when not ?IS_IN(Burst, ?MAX_BURST_TICKS); float(Burst) * Period / Limit > ?MAX_REFILL_MILLISECONDS -> {invalid, burst};
check(_) -> ok.

%% The ticks in a token, and the scale, of a table that is made with this rate.
-spec scale(rate()) -> {pos_integer(), scale()}.
scale({Limit, Period, Burst}) ->
    {Tokens, Microseconds} = lowest_terms(Limit, 1000 * Period),
    case max(1, lists:min([Microseconds, ?MAX_BURST_TICKS div Burst, ?MAX_TICKS_PER_MICROSECOND * Microseconds div Tokens])) of
        Microseconds -> {Microseconds, {Tokens, 1}};
        PerToken -> {PerToken, {Tokens * PerToken, Microseconds}}
    end.

-spec lowest_terms(pos_integer(), count()) -> {count(), count()}.
lowest_terms(Left, Right) ->
    Common = greatest_common_divisor(Left, Right),
    {Left div Common, Right div Common}.

-spec greatest_common_divisor(count(), count()) -> count().
greatest_common_divisor(Left, 0) -> Left;
greatest_common_divisor(Left, Right) -> greatest_common_divisor(Right, Left rem Right).

-spec quota(rate(), scale()) -> {ok, quota()} | {error, error()}.
quota({Limit, Period, Burst} = Rate, Scale) ->
    case check(Rate) of
        {invalid, Parameter} ->
            {error, {invalid_rate, Parameter}};
        ok ->
            Ticks = period_ticks(Scale, Period),
            PerToken = max(1, ceiling(Ticks, Limit)),
            Lost = PerToken * Limit - ticks(Scale, 1000 * Period),
            if
                Ticks =:= ?MAX_PERIOD_TICKS; PerToken * Burst > ?MAX_ALLOWANCE -> {error, too_long};
                Lost > PerToken * Limit div 10 -> {error, too_fast};
                true -> {ok, {PerToken, Burst}}
            end
    end.

%% A rate that comes to this quota, over the first of the periods that has one.
-spec rate(quota(), scale(), [count()]) -> rate().
rate({PerToken, Burst} = Quota, Scale, [Period | Periods]) ->
    Ticks = period_ticks(Scale, Period),
    Limit = max(1, ceiling(Ticks, PerToken)),
    case ceiling(Ticks, Limit) of
        PerToken -> {Limit, Period, Burst};
        _ -> rate(Quota, Scale, Periods)
    end;
rate({PerToken, Burst}, Scale, []) ->
    {Limit, Period} = lowest_terms(1000, microseconds_until(Scale, 0, PerToken)),
    {Limit, Period, Burst}.

-spec period_ticks(scale(), count()) -> count().
period_ticks({Ticks, Microseconds}, Period) -> min(?MAX_PERIOD_TICKS, ceiling(1000 * Period * Ticks, Microseconds)).

%% The ticks that a whole burst takes to refill.
-spec allowance(quota()) -> count().
allowance({PerToken, Burst}) -> PerToken * Burst.

%% The ticks that the first quota charges for the tokens that cost `Ticks` under the second,
%% rounded up. It is never more than a whole burst's.
-spec price_of_same_tokens(quota(), quota(), count()) -> count().
price_of_same_tokens({PerToken, _} = Quota, {OtherPerToken, _}, Ticks) ->
    min(allowance(Quota), ceiling(Ticks * PerToken, OtherPerToken)).

-spec pack(quota()) -> pos_integer().
pack({PerToken, Burst}) ->
    Width = length(integer_to_list(Burst, 2)),
    (((PerToken bsl Width) + Burst) bsl ?WIDTH_BITS) + Width.

-spec unpack(count()) -> quota().
unpack(Bits) ->
    {Both, Width} = {Bits bsr ?WIDTH_BITS, Bits rem (1 bsl ?WIDTH_BITS)},
    {max(1, Both bsr Width), Both band ((1 bsl Width) - 1)}.

-spec ticks(scale(), count()) -> count().
ticks({Ticks, 1}, Time) -> Time * Ticks;
ticks({Ticks, Microseconds}, Time) -> Time * Ticks div Microseconds.

%% The fewest microseconds after `Time` at which `More` ticks have been counted.
-spec microseconds_until(scale(), count(), count()) -> count().
microseconds_until(_, _, 0) -> 0;
microseconds_until({Ticks, 1}, _, More) -> ceiling(More, Ticks);
microseconds_until({Ticks, Microseconds} = Scale, Time, More) ->
    min(?MAX_WAIT, ceiling((ticks(Scale, Time) + More) * Microseconds, Ticks) - Time).

-spec ceiling(count(), pos_integer()) -> count().
ceiling(Number, Divisor) -> (Number + Divisor - 1) div Divisor.
