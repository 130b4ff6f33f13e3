%% The portable engine's port of a limiter's rate: the ticks in which a table
%% counts time, and a rate in those ticks. The core's rate.rs and quota.rs explain it, and
%% docs/layouts.md has the arithmetic.
-module(atomic_array_rate).

-export([check/1, scale/1, quota/3, rate/3, pack/1, unpack/1, ticks/2, microseconds_until/3]).
-export([is_fractional/1, price/2, worth/2, allowance/1, remaining/2, price_of_same_tokens/3]).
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
%% The low bits of a packed whole quota, which hold the bit length of its burst.
-define(WIDTH_BITS, 6).
%% A fractional quota packs as this bit, the ticks' power of ten, the tokens, and the burst less 1.
-define(FRACTIONAL, (1 bsl 63)).
-define(POWER_BITS, 3).
-define(TOKENS_BITS, 20).
-define(BURST_BITS, 40).
%% A fractional quota has six decimal digits of tokens, for up to 10^7 ticks.
-define(LEAST_TOKENS, 100000).
-define(MOST_TICKS, 10000000).
%% Rounding a price of this many ticks or more adds less than 1% to it.
-define(ACCURATE_PRICE, 100).
%% A rate up to this many times the table's first is never refused as too fast.
-define(ALWAYS_ACCEPTED, 10).
-define(IS_IN(Number, Highest), (is_integer(Number) andalso Number >= 1 andalso Number =< Highest)).

-type count() :: non_neg_integer().
-type rate() :: {Limit :: integer(), Period :: integer(), Burst :: integer()}.
%% The length of a table's tick: there are `Ticks` ticks in every `Microseconds` microseconds.
-type scale() :: {Ticks :: count(), Microseconds :: count()}.
%% A rate in a table's ticks: `Tokens` tokens cost `Ticks` ticks. `Tokens` is 1 unless the quota
%% is fractional.
-type quota() :: {Ticks :: pos_integer(), Tokens :: pos_integer(), Burst :: count()}.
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

%% The quota for a rate, in a table whose first rate has `FirstPerToken` ticks to the token.
-spec quota(rate(), scale(), pos_integer()) -> {ok, quota()} | {error, error()}.
quota({Limit, Period, Burst} = Rate, Scale, FirstPerToken) ->
    case check(Rate) of
        {invalid, Parameter} ->
            {error, {invalid_rate, Parameter}};
        ok ->
            PeriodTicks = period_ticks(Scale, Period),
            PerToken = max(1, ceiling(PeriodTicks, Limit)),
            %% Once they are rounded, a period's tokens take longer than the period, by `Excess`.
            Taken = PerToken * Limit,
            Excess = Taken - ticks(Scale, 1000 * Period),
            if
                PeriodTicks =:= ?MAX_PERIOD_TICKS; PerToken * Burst > ?MAX_ALLOWANCE ->
                    {error, too_long};
                Excess =< Taken div ?ACCURATE_PRICE ->
                    {ok, {PerToken, 1, Burst}};
                true ->
                    {Ticks, Tokens, _} = Quota = fractional(Rate, Scale),
                    IsCoarse = Excess > Taken div 10 andalso allowance(Quota) < ?ACCURATE_PRICE,
                    IsNearFirst = Tokens * FirstPerToken =< ?ALWAYS_ACCEPTED * Ticks,
                    case Tokens >= 10 * ?LEAST_TOKENS orelse (IsCoarse andalso not IsNearFirst) of
                        true -> {error, too_fast};
                        false -> {ok, Quota}
                    end
            end
    end.

%% The rate rounded down to six digits. A short period may be only a few ticks, so the same
%% rate is first stated over a longer one.
-spec fractional(rate(), scale()) -> quota().
fractional({Limit, Period, Burst}, Scale) ->
    case period_ticks(Scale, Period) of
        Short when Short < ?MOST_TICKS ->
            fractional({10 * Limit, 10 * Period, Burst}, Scale);
        PeriodTicks ->
            IsTooFew = fun(Ticks) -> Ticks < ?MOST_TICKS andalso Limit * Ticks div PeriodTicks < ?LEAST_TOKENS end,
            [Ticks | _] = lists:dropwhile(IsTooFew, tuple_to_list(powers_of_ten())),
            {Ticks, max(1, Limit * Ticks div PeriodTicks), Burst}
    end.

-spec powers_of_ten() -> tuple().
powers_of_ten() -> {1, 10, 100, 1000, 10000, 100000, 1000000, ?MOST_TICKS}.

%% A rate that comes to this quota, over the first of the periods that has one.
-spec rate(quota(), scale(), [count()]) -> rate().
rate({_, _, Burst} = Quota, Scale, [Period | Periods]) ->
    case limit_in(Quota, period_ticks(Scale, Period)) of
        none -> rate(Quota, Scale, Periods);
        Limit -> {Limit, Period, Burst}
    end;
rate({Ticks, Tokens, Burst}, Scale, []) ->
    {Limit, Period} = lowest_terms(1000 * Tokens, microseconds_until(Scale, 0, Ticks)),
    {Limit, Period, Burst}.

%% The least limit that comes to this quota over a period of so many ticks, if any does.
-spec limit_in(quota(), count()) -> pos_integer() | none.
limit_in({Ticks, 1, _}, Period) ->
    Limit = max(1, ceiling(Period, Ticks)),
    case ceiling(Period, Limit) of Ticks -> Limit; _ -> none end;
limit_in({Ticks, Tokens, _}, Period) when Period =:= 0; Period div Ticks >= ?MAX_LIMIT div Tokens ->
    none;
limit_in({Ticks, Tokens, _}, Period) ->
    Limit = ceiling(Period * Tokens, Ticks),
    case Limit * Ticks div Period of Tokens -> Limit; _ -> none end.

-spec period_ticks(scale(), count()) -> count().
period_ticks({Ticks, Microseconds}, Period) -> min(?MAX_PERIOD_TICKS, ceiling(1000 * Period * Ticks, Microseconds)).

-spec is_fractional(quota()) -> boolean().
is_fractional({_, Tokens, _}) -> Tokens =/= 1.

%% The ticks that `Cost` tokens add to a debt, rounded up.
-spec price(quota(), count()) -> count().
price({Ticks, 1, _}, Cost) -> Cost * Ticks;
price({Ticks, Tokens, _}, Cost) -> ceiling(Cost * Ticks, Tokens).

%% The ticks that `Count` tokens take to come back, rounded down.
-spec worth(quota(), integer()) -> integer().
worth({Ticks, 1, _}, Count) -> Count * Ticks;
worth({Ticks, Tokens, _}, Count) -> Count * Ticks div Tokens.

%% The ticks that a whole burst takes to refill.
-spec allowance(quota()) -> count().
allowance({_, _, Burst} = Quota) -> price(Quota, Burst).

%% The whole tokens that a key with this debt has.
-spec remaining(quota(), count()) -> count().
remaining({Ticks, Tokens, Burst}, Debt) -> max(0, Burst - ceiling(Debt * Tokens, Ticks)).

%% The ticks that the first quota charges for the tokens that cost `Debt` under the second,
%% rounded up. It is never more than a whole burst's.
-spec price_of_same_tokens(quota(), quota(), count()) -> count().
price_of_same_tokens({Ticks, Tokens, _} = Quota, {OtherTicks, OtherTokens, _}, Debt) ->
    min(allowance(Quota), ceiling(Debt * OtherTokens * Ticks, OtherTicks * Tokens)).

-spec pack(quota()) -> pos_integer().
pack({PerToken, 1, Burst}) ->
    Width = length(integer_to_list(Burst, 2)),
    (((PerToken bsl Width) + Burst) bsl ?WIDTH_BITS) + Width;
pack({Ticks, Tokens, Burst}) ->
    Power = length(integer_to_list(Ticks)) - 1,
    <<Bits:64>> = <<1:1, Power:?POWER_BITS, Tokens:?TOKENS_BITS, (Burst - 1):?BURST_BITS>>,
    Bits.

-spec unpack(count()) -> quota().
unpack(Bits) when Bits < ?FRACTIONAL ->
    {Both, Width} = {Bits bsr ?WIDTH_BITS, Bits rem (1 bsl ?WIDTH_BITS)},
    {max(1, Both bsr Width), 1, Both band ((1 bsl Width) - 1)};
unpack(Bits) ->
    <<_:1, Power:?POWER_BITS, Tokens:?TOKENS_BITS, Burst:?BURST_BITS>> = <<Bits:64>>,
    {element(Power + 1, powers_of_ten()), max(1, Tokens), Burst + 1}.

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
