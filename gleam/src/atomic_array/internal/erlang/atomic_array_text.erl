%% The string and collection functions that the registry's Gleam modules call, on either
%% engine. Their Gleam declarations, in `basics`, `registry_bytes` and `registry_groups`,
%% say what each one does.
-module(atomic_array_text).

-export([is_utf8/1, split/1, join/2, slice/3]).
-export([identity/1, from_cell/1, decode/1, append/2, escape/2]).
-export([add_to_group/3, fold_group/4, fold_sorted_group/5]).

-include("atomic_array_metrics.hrl").

-type groups() :: #{Tag :: integer() => [Offset :: integer()]}.

%% Strings

-spec is_utf8(binary()) -> boolean().
is_utf8(Bytes) -> is_binary(unicode:characters_to_binary(Bytes)).

-spec split(binary()) -> [binary()].
split(Text) -> binary:split(Text, <<",">>, [global, trim_all]).

-spec join([binary()], binary()) -> binary().
join(Texts, Separator) -> iolist_to_binary(lists:join(Separator, Texts)).

-spec slice(binary(), non_neg_integer(), non_neg_integer()) -> binary().
slice(Ascii, Start, End) -> binary:part(Ascii, Start, End - Start).

%% Strings of bytes

-spec identity(binary()) -> iodata().
identity(Text) -> Text.

-spec from_cell(integer()) -> iodata().
from_cell(Cell) when Cell >= ?FULL_CHUNK -> <<Cell:?CHUNK_BITS/little>>;
from_cell(Cell) -> bytes_below_marker(Cell).

%% The highest byte of a key's cell is a 1 that marks where its bytes end.
-spec bytes_below_marker(integer()) -> [byte()].
bytes_below_marker(Cell) when Cell < 256 -> [];
bytes_below_marker(Cell) -> [Cell band 255 | bytes_below_marker(Cell bsr 8)].

-spec decode(iodata()) -> binary().
decode(Bytes) -> decode(iolist_to_binary(Bytes), []).

-spec decode(binary(), iodata()) -> binary().
decode(Bytes, Decoded) ->
    case unicode:characters_to_binary(Bytes) of
        Valid when is_binary(Valid), Decoded =:= [] -> Valid;
        Valid when is_binary(Valid) -> iolist_to_binary([Decoded, Valid]);
        {_, Valid, Invalid} ->
            <<_, Rest/binary>> = iolist_to_binary(Invalid),
            decode(Rest, [Decoded, Valid, <<16#FFFD/utf8>>])
    end.

-spec append(iodata(), iodata()) -> iodata().
append(First, Second) -> [First, Second].

%% Few texts need escaping, and looking costs much less than rebuilding.
-spec escape(iodata(), boolean()) -> iodata().
escape(Bytes, Quotes) ->
    Text = iolist_to_binary(Bytes),
    case is_plain(Text) of
        true -> Text;
        false -> [escape_byte(Byte, Quotes) || <<Byte>> <= Text]
    end.

-spec is_plain(binary()) -> boolean().
is_plain(<<Byte, _/binary>>) when Byte =:= $\\; Byte =:= $\n; Byte =:= $" -> false;
is_plain(<<_, Rest/binary>>) -> is_plain(Rest);
is_plain(<<>>) -> true.

-spec escape_byte(byte(), boolean()) -> byte() | binary().
escape_byte($\\, _) -> <<"\\\\">>;
escape_byte($\n, _) -> <<"\\n">>;
escape_byte($", true) -> <<"\\\"">>;
escape_byte(Byte, _) -> Byte.

%% Groups of offsets

-spec add_to_group(groups(), integer(), integer()) -> groups().
add_to_group(Groups, Tag, Offset) -> Groups#{Tag => [Offset | maps:get(Tag, Groups, [])]}.

-spec fold_group(groups(), integer(), State, fun((State, integer()) -> State)) -> State.
fold_group(Groups, Tag, Initial, Step) ->
    lists:foldl(fun(Offset, State) -> Step(State, Offset) end, Initial, maps:get(Tag, Groups, [])).

-spec fold_sorted_group(groups(), integer(), fun((integer()) -> binary()), State, fun((State, binary(), integer()) -> State)) -> State.
fold_sorted_group(Groups, Tag, SortKey, Initial, Step) ->
    Keyed = fold_group(Groups, Tag, [], fun(Pairs, Offset) -> [{SortKey(Offset), Offset} | Pairs] end),
    lists:foldl(fun({Key, Offset}, State) -> Step(State, Key, Offset) end, Initial, lists:keysort(1, Keyed)).
