%% Has the package's library read the freed bytes from bindings/nif/tests/dangling_nif.c.
-module(dangling).

-export([main/1, binary/0]).
-nifs([binary/0]).

main(Library) ->
    ok = erlang:load_nif(Library, 0),
    {ok, _} = atomic_array:from_bit_array(binary(), signed, big_endian).

binary() -> erlang:nif_error(not_loaded).
