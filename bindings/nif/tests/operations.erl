%% The package's functions, found from its exports and their types, so that a new
%% one is tested without being listed.
-module(operations).

-export([modules/0, gleam_modules/0, functions/1, calls/2]).

modules() ->
    Ebin = filename:dirname(code:which(atomic_array)),
    [list_to_atom(filename:rootname(Beam)) || Beam <- filelib:wildcard("atomic_array*.beam", Ebin)].

gleam_modules() ->
    [atomic_array | [Module || Module <- modules(), re:run(atom_to_list(Module), "^atomic_array@\\w+$") =/= nomatch]].

%% All but those that could sleep for ever or touch a file, which have tests of their own.
functions(Modules) ->
    [
        {Module, Name, Arity}
     || Module <- Modules -- [atomic_array@file],
        {Name, Arity} <- Module:module_info(exports),
        re:run(atom_to_list(Name), "^(wait|open|read$|module_info)") =:= nomatch
    ].

%% `{Name, HasList, Call}` for each operation, on `Size` cells and lists of `Items`.
%% `HasList` says whether it takes or gives a list.
calls(Size, Items) ->
    Indexes = [Item * 7919 rem Size || Item <- lists:seq(1, Items)],
    Samples = #{
        atomic_array => atomic_array:new_unsigned(Size),
        integer => Size - 1,
        bitstring => binary:copy(<<1:64>>, Size),
        indexes => Indexes,
        pairs => [{Index, 1} || Index <- Indexes]
    },
    Forms = #{Module => forms(Module) || Module <- [atomic_array, atomic_array@bit]},
    Types = #{Name => Type || {attribute, _, type, {Name, Type, _}} <- maps:get(atomic_array, Forms)},
    [
        {{Module, Name}, has_list(Spec), call(Module, Name, [sample(Type, Types, Samples) || Type <- Arguments])}
     || {Module, Name, Arity} <- functions(maps:keys(Forms)),
        {type, _, 'fun', [{type, _, product, Arguments}, _]} = Spec <- [spec({Name, Arity}, maps:get(Module, Forms))]
    ].

call(Module, Name, Arguments) -> fun() -> apply(Module, Name, Arguments) end.

forms(Module) ->
    {ok, {_, [{abstract_code, {_, Forms}}]}} = beam_lib:chunks(code:which(Module), [abstract_code]),
    Forms.

spec(Function, Forms) ->
    [Spec] = [Spec || {attribute, _, spec, {Found, [Spec]}} <- Forms, Found =:= Function],
    Spec.

has_list({type, _, list, _}) -> true;
has_list({type, _, _, Parts}) when is_list(Parts) -> lists:any(fun has_list/1, Parts);
has_list(_) -> false.

sample(Type, Types, Samples) ->
    Sample = fun(Inner) -> sample(Inner, Types, Samples) end,
    case Type of
        {remote_type, Line, [_, {atom, _, Name}, Parameters]} -> Sample({user_type, Line, Name, Parameters});
        {_, _, Name, []} when is_map_key(Name, Samples) -> maps:get(Name, Samples);
        {user_type, _, Name, _} -> Sample(maps:get(Name, Types));
        {type, _, list, [{type, _, integer, []}]} -> maps:get(indexes, Samples);
        {type, _, list, [{type, _, tuple, [_, _]}]} -> maps:get(pairs, Samples);
        {type, _, union, [First | _]} -> Sample(First);
        {type, _, tuple, Items} -> list_to_tuple(lists:map(Sample, Items));
        {type, _, 'fun', [{type, _, product, Arguments}, Result]} -> constant(length(Arguments), Sample(Result));
        {atom, _, Atom} -> Atom;
        {var, _, _} -> nil
    end.

constant(1, Value) -> fun(_) -> Value end;
constant(2, Value) -> fun(_, _) -> Value end.
