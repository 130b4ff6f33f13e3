%% The functions of crates/bench/c/floor_nif.c.
-module(floor_nif).

-export([load/1, new/1, add/3, set/3, exchange/3, compare_exchange/4]).
-nifs([new/1, add/3, set/3, exchange/3, compare_exchange/4]).

-spec load(string()) -> ok.
load(Path) -> ok = erlang:load_nif(Path, 0).

-spec new(pos_integer()) -> reference().
new(_) -> erlang:nif_error(not_loaded).

-spec add(reference(), integer(), integer()) -> {ok, nil}.
add(_, _, _) -> erlang:nif_error(not_loaded).

-spec set(reference(), integer(), integer()) -> {ok, nil}.
set(_, _, _) -> erlang:nif_error(not_loaded).

-spec exchange(reference(), integer(), integer()) -> {ok, integer()}.
exchange(_, _, _) -> erlang:nif_error(not_loaded).

-spec compare_exchange(reference(), integer(), integer(), integer()) -> {ok, nil}.
compare_exchange(_, _, _, _) -> erlang:nif_error(not_loaded).
