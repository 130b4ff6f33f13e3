%% Writes and checks a structure's header on the portable engine, as the core's
%% `structure::header` does natively. docs/layouts.md specifies the cells.
%%
%% A header has an identity (a magic number, the structure's kind and its layout's version),
%% a seal, and then some fields. To lay a structure over an array, a caller sets each of these
%% cells by compare-exchange from zero: first the identity, then the fields, and last the
%% seal, which is a checksum of the others. Callers that race therefore agree on every cell,
%% and any of them can finish the work of one that died.
-module(atomic_array_layout).

-export([size_for/1, lay_over/3, open/2]).
-export_type([kind/0, plan/0, error/0]).

-define(MAX_SIZE, (1 bsl 32)).

%% The header's cells.
-define(IDENTITY, 0).
-define(SEAL, 1).
-define(FIRST_FIELD, 2).

-type cells() :: atomic_array_cells:cells().
-type kind() :: atomic_array_identity:kind().
%% A structure's kind and parameters. A `bitset` is a Bloom filter that is sized by its bytes.
-type plan() ::
    {limiter, integer(), integer(), integer(), integer()} | {histogram, integer()} |
    {bloom, integer(), float()} | {bitset, non_neg_integer()} | {metrics, integer()}.
%% Gleam's `StructureError`.
-type error() :: atom() | tuple().
%% A header field's name and value. The name is that of a parameter, or `derived` for a
%% field such as a seed, where the first caller's value is kept and others need not agree.
-type field() :: {atom(), non_neg_integer()}.

-spec size_for(plan()) -> {ok, pos_integer()} | {error, error()}.
size_for(Plan) ->
    maybe
        {ok, _, Size, _} ?= design(Plan),
        {ok, Size}
    end.

%% Checks a plan's parameters, and gives the structure's kind, size and header fields.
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

%% Writes a structure's header into an array of zeros, or checks the header that is there.
%% `IsNew` says that the array was just made, and so need not be scanned for other data.
-spec lay_over(cells(), plan(), boolean()) -> {ok, cells()} | {error, error()}.
lay_over(Cells, Plan, IsNew) ->
    Actual = atomic_array_cells:size(Cells),
    maybe
        {ok, Kind, Size, Fields} ?= design(Plan),
        SizeCheck = if Size =:= Actual -> ok; true -> {error, {wrong_size, Size, Actual}} end,
        ok ?= claim(Cells, Kind, SizeCheck, IsNew),
        ok ?= atomic_array_identity:check(Cells, Kind),
        IsSealed = read(Cells, ?SEAL) =/= 0,
        ok ?= if IsSealed -> check_seal(Cells, Kind); true -> ok end,
        MayWrite = SizeCheck =:= ok andalso not IsSealed,
        ok ?= agree(Cells, lists:enumerate(?FIRST_FIELD, Fields), MayWrite, IsSealed),
        ok ?= SizeCheck,
        _ = MayWrite andalso atomic_array_cells:swap(Cells, ?SEAL, 0, seal(Cells, Kind)),
        open(Cells, Kind)
    end.

%% Writes the identity, if the array is all zeros and has the right size.
-spec claim(cells(), kind(), ok | {error, error()}, boolean()) -> ok | {error, error()}.
claim(Cells, Kind, SizeCheck, IsNew) ->
    IsZeroed = IsNew orelse is_zeroed(Cells, 0, atomic_array_cells:size(Cells)),
    %% The identity is read after the scan, because a cell that was not zero may have been
    %% written by another caller that claimed the array during the scan.
    case {read(Cells, ?IDENTITY), IsZeroed, SizeCheck} of
        {0, false, _} ->
            {error, occupied};
        {0, true, ok} ->
            atomic_array_identity:claim(Cells, Kind);
        {0, true, WrongSize} ->
            WrongSize;
        _ ->
            ok
    end.

-spec is_zeroed(cells(), non_neg_integer(), pos_integer()) -> boolean().
is_zeroed(_, Size, Size) -> true;
is_zeroed(Cells, Index, Size) -> atomic_array_cells:load(Cells, Index) =:= 0 andalso is_zeroed(Cells, Index + 1, Size).

%% Sets each field that is still zero, if `MayWrite`, and checks each parameter against the header.
-spec agree(cells(), [{integer(), field()}], boolean(), boolean()) -> ok | {error, error()}.
agree(_, [], _, _) ->
    ok;
agree(Cells, [{Index, {Name, Value}} | Fields], MayWrite, IsSealed) ->
    _ = MayWrite andalso atomic_array_cells:swap(Cells, Index, 0, Value),
    case read(Cells, Index) of
        Stored when Name =:= derived; Stored =:= Value; Stored =:= 0, not IsSealed -> agree(Cells, Fields, MayWrite, IsSealed);
        _ -> {error, {mismatch, Name}}
    end.

-spec open(cells(), kind()) -> {ok, cells()} | {error, error()}.
open(Cells, Kind) ->
    maybe
        ok ?= atomic_array_identity:check(Cells, Kind),
        ok ?= check_seal(Cells, Kind),
        Size = atomic_array_cells:size(Cells),
        case is_intact(Kind, fields(Cells, Kind), Size) of
            true -> {ok, Cells};
            false -> {error, damaged}
        end
    end.

%% Whether the header's fields are valid, and give the size that the array has.
-spec is_intact(kind(), [non_neg_integer()], pos_integer()) -> boolean().
is_intact(limiter, [Keys, Limit, Period, Burst, _Seed | Scale], Size) ->
    case design({limiter, Keys, Limit, Period, Burst}) of
        {ok, _, Size, [_, _, _, _, _ | Derived]} -> [Value || {_, Value} <- Derived] =:= Scale;
        _ -> false
    end;
is_intact(histogram, [Digits], Size) -> size_for({histogram, Digits}) =:= {ok, Size};
is_intact(bloom, [_, _, Length], Size) -> size_for({bitset, Length}) =:= {ok, Size};
is_intact(metrics, [Series, _], Size) -> size_for({metrics, Series}) =:= {ok, Size}.

-spec check_seal(cells(), kind()) -> ok | {error, error()}.
check_seal(Cells, Kind) ->
    %% The seal is written after the fields, so reading it first ensures that they are complete.
    Stored = read(Cells, ?SEAL),
    case seal(Cells, Kind) of
        Stored -> ok;
        _ when Stored =:= 0 -> {error, not_laid_out};
        _ -> {error, damaged}
    end.

%% The checksum of the fields. It always starts from version 1's identity, so that an upgrade leaves it valid.
-spec seal(cells(), kind()) -> pos_integer().
seal(Cells, Kind) ->
    Mix = fun(Field, Seal) -> atomic_array_hash:mix(Seal, Field) end,
    max(1, lists:foldl(Mix, atomic_array_identity:identity(Kind, 1), fields(Cells, Kind))).

-spec fields(cells(), kind()) -> [non_neg_integer()].
fields(Cells, Kind) ->
    Last = case Kind of limiter -> 9; histogram -> 2; bloom -> 4; metrics -> 3 end,
    [read(Cells, Index) || Index <- lists:seq(?FIRST_FIELD, Last)].

%% Reads a cell as unsigned. An index past the array's end gives zero.
-spec read(cells(), non_neg_integer()) -> non_neg_integer().
read(Cells, Index) ->
    case Index < atomic_array_cells:size(Cells) of
        true -> atomic_array_cells:load_bits(Cells, Index);
        false -> 0
    end.
