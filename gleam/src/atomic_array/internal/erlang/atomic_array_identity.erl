%% The first cell of a structure's header, on the portable engine. From the highest bit down,
%% it has the magic number "AARR" in 32 bits, the structure's kind in 16, and the version of
%% its layout in 16.
%%
%% Every structure starts at version 1. It is upgraded just before it first uses something
%% that an older program would misread, and such a program then refuses to open it.
-module(atomic_array_identity).

-export([identity/2, newest_version/1, claim/2, check/2, upgrade/3]).
-export_type([kind/0]).

-define(IDENTITY_CELL, 0).
-define(MAGIC, 16#41415252).
%% A kind's number is its position here.
-define(KINDS, {limiter, histogram, bloom, metrics}).

-type cells() :: atomic_array_cells:cells().
-type kind() :: limiter | histogram | bloom | metrics.

-spec identity(kind(), pos_integer()) -> pos_integer().
identity(Kind, Version) ->
    Code = case Kind of limiter -> 1; histogram -> 2; bloom -> 3; metrics -> 4 end,
    (?MAGIC bsl 32) + (Code bsl 16) + Version.

-spec newest_version(kind()) -> pos_integer().
newest_version(limiter) -> 3;
newest_version(metrics) -> 2;
newest_version(_) -> 1.

%% Marks an array as a structure of this kind at version 1, unless it has an identity already.
-spec claim(cells(), kind()) -> ok.
claim(Cells, Kind) ->
    _ = atomic_array_cells:swap(Cells, ?IDENTITY_CELL, 0, identity(Kind, 1)),
    ok.

%% Checks that the array holds this kind of structure, at a version that this engine knows.
%% An error is a variant of Gleam's `StructureError`.
-spec check(cells(), kind()) -> ok | {error, atom() | {wrong_kind, kind()}}.
check(Cells, Kind) ->
    case <<(atomic_array_cells:load_bits(Cells, ?IDENTITY_CELL)):64>> of
        <<0:64>> -> {error, not_laid_out};
        <<?MAGIC:32, Code:16, Version:16>> when Code =:= 0; Version =:= 0 -> {error, damaged};
        <<?MAGIC:32, Code:16, _:16>> when Code > tuple_size(?KINDS) -> {error, newer_version};
        <<?MAGIC:32, Code:16, Version:16>> ->
            Found = element(Code, ?KINDS),
            IsNewer = Version > newest_version(Found),
            case Found of
                _ when IsNewer -> {error, newer_version};
                Kind -> ok;
                %% Gleam's `Kind` has no variant for a registry.
                metrics -> {error, occupied};
                _ -> {error, {wrong_kind, Found}}
            end;
        _ -> {error, occupied}
    end.

%% Raises a structure's layout version to at least `Version`.
-spec upgrade(cells(), kind(), pos_integer()) -> nil.
upgrade(Cells, Kind, Version) ->
    Stored = atomic_array_cells:load_bits(Cells, ?IDENTITY_CELL),
    IsOlder = Stored >= identity(Kind, 1) andalso Stored < identity(Kind, Version),
    case IsOlder andalso not atomic_array_cells:swap_bits(Cells, ?IDENTITY_CELL, Stored, identity(Kind, Version)) of
        true -> upgrade(Cells, Kind, Version);
        false -> nil
    end.
