%% Packs the consumer as Gleam packs an escript: the compiled modules, and no priv.
-module(as_escript).

-export([create/1, main/1]).

create(Path) ->
    Folders = [filename:dirname(code:which(Module)) || Module <- [?MODULE, atomic_array]],
    Beams = lists:append([filelib:wildcard(filename:join(Folder, "*.beam")) || Folder <- Folders]),
    Files = [{filename:basename(Beam), element(2, file:read_file(Beam))} || Beam <- Beams],
    ok = escript:create(Path, [shebang, {emu_args, "-escript main as_escript"}, {archive, Files, []}]).

main(["abilities"]) -> abilities:main();
main([]) -> count_bytes:main().
