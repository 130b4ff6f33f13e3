%% The portable engine's port of a structure's header. docs/layouts.md has the steps.
-module(atomic_array_layout).

-export([size_for/1, lay_over/3, open/2, upgrade/1]).
-export_type([kind/0, plan/0, error/0]).

-define(MAX_SIZE, (1 bsl 32)).
-define(IDENTITY, 0).
-define(SEAL, 1).
-define(FIRST_FIELD, 2).
-define(MAGIC, 16#41415252).
-define(VERSION, 1).
%% That of a limiter whose rate has changed, or whose debts can pass its first burst.
-define(UPGRADED, 2).

-type cells() :: atomic_array_cells:cells().
-type kind() :: limiter | histogram | bloom | metrics.
-type plan() ::
    {limiter, integer(), integer(), integer(), integer()} | {histogram, integer()} |
    {bloom, integer(), float()} | {bitset, non_neg_integer()} | {metrics, integer()}.
%% Gleam's `StructureError`.
-type error() :: atom() | tuple().
%% A parameter's name, or `derived` for a field on which callers need not agree.
-type field() :: {atom(), non_neg_integer()}.

-spec size_for(plan()) -> {ok, pos_integer()} | {error, error()}.
size_for(Plan) ->
    maybe
        {ok, _, Size, _} ?= design(Plan),
        {ok, Size}
    end.

-spec design(plan()) -> {ok, kind(), pos_integer(), [field()]} | {error, error()}.
design(Plan) ->
    {Kind, Design} =
        case Plan of
            {limiter, Keys, Limit, Period, Burst} -> {limiter, atomic_array_limiter:design(Keys, Limit, Period, Burst)};
            {histogram, Digits} -> {histogram, atomic_array_histogram:design(Digits)};
            {bloom, Capacity, ErrorRate} -> {bloom, atomic_array_bloom:design(Capacity, ErrorRate)};
            {bitset, Length} -> {bloom, atomic_array_bloom:design(Length)};
            {metrics, Series} -> {metrics, atomic_array_metrics:design(Series)}
        end,
    case Design of
        {invalid, Parameter} -> {error, {invalid_parameter, Parameter}};
        {Size, _} when Size > ?MAX_SIZE -> {error, too_large};
        {Size, Fields} -> {ok, Kind, Size, Fields}
    end.

-spec lay_over(cells(), plan(), boolean()) -> {ok, cells()} | {error, error()}.
lay_over(Cells, Plan, IsNew) ->
    Actual = atomic_array_cells:size(Cells),
    maybe
        {ok, Kind, Size, Fields} ?= design(Plan),
        Fits = if Size =:= Actual -> ok; true -> {error, {wrong_size, Size, Actual}} end,
        ok ?= claim(Cells, Kind, Fits, IsNew),
        ok ?= check_kind(Cells, Kind),
        IsSealed = read(Cells, ?SEAL) =/= 0,
        ok ?= if IsSealed -> check_seal(Cells, Kind); true -> ok end,
        MayWrite = Fits =:= ok andalso not IsSealed,
        ok ?= agree(Cells, lists:enumerate(?FIRST_FIELD, Fields), MayWrite, IsSealed),
        ok ?= Fits,
        _ = MayWrite andalso atomic_array_cells:swap(Cells, ?SEAL, 0, seal(Cells, Kind)),
        open(Cells, Kind)
    end.

-spec claim(cells(), kind(), ok | {error, error()}, boolean()) -> ok | {error, error()}.
claim(Cells, Kind, Fits, IsNew) ->
    IsZeroed = IsNew orelse is_zeroed(Cells, 0, atomic_array_cells:size(Cells)),
    %% What the scan met may be the work of a rival that has claimed the array since.
    case {read(Cells, ?IDENTITY), IsZeroed, Fits} of
        {0, false, _} ->
            {error, occupied};
        {0, true, ok} ->
            _ = atomic_array_cells:swap(Cells, ?IDENTITY, 0, identity(Kind, ?VERSION)),
            ok;
        {0, true, WrongSize} ->
            WrongSize;
        _ ->
            ok
    end.

-spec identity(kind(), pos_integer()) -> pos_integer().
identity(Kind, Version) ->
    Code = case Kind of limiter -> 1; histogram -> 2; bloom -> 3; metrics -> 4 end,
    (?MAGIC bsl 32) + (Code bsl 16) + Version.

%% Keeps the releases that know only a limiter's first layout from opening it.
-spec upgrade(cells()) -> boolean().
upgrade(Cells) -> atomic_array_cells:swap_bits(Cells, ?IDENTITY, identity(limiter, ?VERSION), identity(limiter, ?UPGRADED)).

-spec is_zeroed(cells(), non_neg_integer(), pos_integer()) -> boolean().
is_zeroed(_, Size, Size) -> true;
is_zeroed(Cells, Index, Size) -> atomic_array_cells:load(Cells, Index) =:= 0 andalso is_zeroed(Cells, Index + 1, Size).

-spec agree(cells(), [{integer(), field()}], boolean(), boolean()) -> ok | {error, error()}.
agree(_, [], _, _) ->
    ok;
agree(Cells, [{Index, {Name, Value}} | Fields], MayWrite, IsSealed) ->
    _ = MayWrite andalso atomic_array_cells:swap(Cells, Index, 0, Value),
    case read(Cells, Index) of
        Held when Name =:= derived; Held =:= Value; Held =:= 0, not IsSealed -> agree(Cells, Fields, MayWrite, IsSealed);
        _ -> {error, {mismatch, Name}}
    end.

-spec open(cells(), kind()) -> {ok, cells()} | {error, error()}.
open(Cells, Kind) ->
    maybe
        ok ?= check_kind(Cells, Kind),
        ok ?= check_seal(Cells, Kind),
        Size = atomic_array_cells:size(Cells),
        case is_intact(Kind, fields(Cells, Kind), Size) of
            true -> {ok, Cells};
            false -> {error, damaged}
        end
    end.

-spec is_intact(kind(), [non_neg_integer()], pos_integer()) -> boolean().
is_intact(limiter, [Keys, Limit, Period, Burst, _Seed | Scale], Size) ->
    case design({limiter, Keys, Limit, Period, Burst}) of
        {ok, _, Size, [_, _, _, _, _ | Derived]} -> [Value || {_, Value} <- Derived] =:= Scale;
        _ -> false
    end;
is_intact(histogram, [Digits], Size) -> size_for({histogram, Digits}) =:= {ok, Size};
is_intact(bloom, [_, _, Length], Size) -> size_for({bitset, Length}) =:= {ok, Size};
is_intact(metrics, [Series, _], Size) -> size_for({metrics, Series}) =:= {ok, Size}.

-spec check_kind(cells(), kind()) -> ok | {error, error()}.
check_kind(Cells, Kind) ->
    case <<(read(Cells, ?IDENTITY)):64>> of
        <<0:64>> -> {error, not_laid_out};
        <<?MAGIC:32, Code:16, Version:16>> when Code =:= 0; Version =:= 0 -> {error, damaged};
        <<?MAGIC:32, Code:16, Version:16>> when Code > 4; Version > ?UPGRADED; Version > ?VERSION, Code =/= 1 -> {error, newer_version};
        <<?MAGIC:32, Code:16, _:16>> ->
            case element(Code, {limiter, histogram, bloom, metrics}) of
                Kind -> ok;
                metrics -> {error, occupied};
                Other -> {error, {wrong_kind, Other}}
            end;
        _ -> {error, occupied}
    end.

-spec check_seal(cells(), kind()) -> ok | {error, error()}.
check_seal(Cells, Kind) ->
    %% The seal is written last, so it is read first.
    Held = read(Cells, ?SEAL),
    case seal(Cells, Kind) of
        Held -> ok;
        _ when Held =:= 0 -> {error, not_laid_out};
        _ -> {error, damaged}
    end.

-spec seal(cells(), kind()) -> pos_integer().
seal(Cells, Kind) ->
    Mix = fun(Field, Seal) -> atomic_array_hash:mix(Seal, Field) end,
    max(1, lists:foldl(Mix, identity(Kind, ?VERSION), fields(Cells, Kind))).

-spec fields(cells(), kind()) -> [non_neg_integer()].
fields(Cells, Kind) ->
    Last = case Kind of limiter -> 9; histogram -> 2; bloom -> 4; metrics -> 3 end,
    [read(Cells, Index) || Index <- lists:seq(?FIRST_FIELD, Last)].

%% Zero past the end.
-spec read(cells(), non_neg_integer()) -> non_neg_integer().
read(Cells, Index) ->
    case Index < atomic_array_cells:size(Cells) of
        true -> atomic_array_cells:load_bits(Cells, Index);
        false -> 0
    end.
