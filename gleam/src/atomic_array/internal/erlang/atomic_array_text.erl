%% What the Gleam code of the registry needs of strings and lists, on either engine.
-module(atomic_array_text).

-export([is_text/1, unpack/1, replace/3, split/1, join/2, sort/1, group/1, slice/3]).

-spec is_text(binary()) -> boolean().
is_text(Bytes) -> is_binary(unicode:characters_to_binary(Bytes)).

%% The texts in a key's cells. Those of overwritten cells are left empty.
-spec unpack([integer()]) -> [binary()].
unpack(Cells) -> unpack(Cells, []).

-spec unpack([integer()], iodata()) -> [binary()].
unpack([], _) ->
    [];
unpack([Cell | Cells], Start) when Cell >= 1 bsl 48 ->
    unpack(Cells, [Start, <<Cell:48/little>>]);
unpack([Cell | Cells], Start) ->
    Text = iolist_to_binary([Start | bytes(Cell)]),
    [case is_text(Text) of true -> Text; false -> <<>> end | unpack(Cells, [])].

-spec bytes(integer()) -> [byte()].
bytes(Cell) when Cell < 256 -> [];
bytes(Cell) -> [Cell band 255 | bytes(Cell bsr 8)].

%% The pattern is one byte. Few texts have it, and looking costs less than compiling it.
-spec replace(binary(), binary(), binary()) -> binary().
replace(Text, <<Byte>> = Pattern, Replacement) ->
    case has(Text, Byte) of
        true -> binary:replace(Text, Pattern, Replacement, [global]);
        false -> Text
    end.

-spec has(binary(), byte()) -> boolean().
has(<<First, Rest/binary>>, Byte) -> First =:= Byte orelse has(Rest, Byte);
has(<<>>, _) -> false.

-spec split(binary()) -> [binary()].
split(Text) -> binary:split(Text, <<",">>, [global, trim_all]).

-spec join([binary()], binary()) -> binary().
join([], _) -> <<>>;
join([First | Rest], Separator) ->
    iolist_to_binary(lists:reverse(lists:foldl(fun(Text, Done) -> [Text, Separator | Done] end, [First], Rest))).

-spec sort([{binary(), Value}]) -> [{binary(), Value}].
sort(Pairs) -> lists:keysort(1, Pairs).

-spec group([{integer(), Value}]) -> fun((integer()) -> [Value]).
group(Pairs) ->
    Add = fun({Key, Value}, Groups) -> Groups#{Key => [Value | maps:get(Key, Groups, [])]} end,
    Groups = lists:foldl(Add, #{}, Pairs),
    fun(Key) -> maps:get(Key, Groups, []) end.

%% Of ASCII.
-spec slice(binary(), non_neg_integer(), non_neg_integer()) -> binary().
slice(Text, Start, End) -> binary:part(Text, Start, End - Start).
