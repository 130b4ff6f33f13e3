%% What files add to the life of an array.
-module(file_tests).

-include_lib("eunit/include/eunit.hrl").
-compile([export_all, nowarn_export_all]).

descriptors() -> length(element(2, file:list_dir("/proc/self/fd"))).

a_dropped_file_is_closed_test() ->
    support:with_folder(fun(Folder) ->
        Before = descriptors(),
        {_, Monitor} = spawn_monitor(fun() ->
            Arrays = [atomic_array@file:open(list_to_binary(Folder ++ "/array"), 1, signed) || _ <- lists:seq(1, 200)],
            ?assert(descriptors() =< Before + 2),
            [{ok, timed_out} = atomic_array:wait(Array, 0, 0, 0) || {ok, Array} <- Arrays]
        end),
        receive {'DOWN', Monitor, _, _, Reason} -> ?assertEqual(normal, Reason) end,
        support:eventually(fun() -> descriptors() =< Before end)
    end).

read_gives_a_private_copy_test() ->
    support:with_folder(fun(Folder) ->
        Path = list_to_binary(Folder ++ "/array"),
        ?assertEqual({error, not_found}, atomic_array@file:read(Path)),
        {ok, Live} = atomic_array@file:open(Path, 100000, unsigned),
        atomic_array:fill(Live, -1),
        {Before, Open} = {file:read_file(Path), descriptors()},
        {ok, Copy} = atomic_array@file:read(Path),
        ?assertEqual({100000, unsigned}, {atomic_array:size(Copy), atomic_array:signedness(Copy)}),
        ?assertEqual({ok, (1 bsl 64) - 1}, atomic_array:exchange(Copy, 99999, 5)),
        ?assertEqual({ok, timed_out}, atomic_array:wait(Copy, 99999, 5, 0)),
        ?assertEqual({ok, nil}, atomic_array@file:flush(Copy)),
        ?assert(Before =:= file:read_file(Path) andalso descriptors() =< Open),
        atomic_array:fill(Live, 0),
        ?assertEqual({ok, 5}, atomic_array:get(Copy, 99999))
    end).
