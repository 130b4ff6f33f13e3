%% Chooses the engine, once for the life of the VM.
-module(atomic_array_loader).

-export([load/1, engine/0, no_files/0, library_name/2]).

-type load_nif() :: fun((string()) -> ok | {error, {atom(), string()}}).

%% A reload repeats the first choice, down to the library's path, because live
%% arrays belong to that engine. A failure is not a choice and is tried again.
-spec load(load_nif()) -> ok | {error, term()}.
load(LoadNif) ->
    case persistent_term:get(?MODULE, undecided) of
        {native, Path} -> LoadNif(Path);
        portable -> ok;
        _ -> persistent_term:put(?MODULE, choose(os:getenv("ATOMIC_ARRAY_ENGINE", ""), LoadNif))
    end.

%% Raises if the portable engine is running only because the one that was asked
%% for failed. Failing the load instead would give a bare `undef`.
-spec engine() -> native | portable.
engine() ->
    case persistent_term:get(?MODULE, portable) of
        portable -> portable;
        {native, _} -> native;
        {failed, Message} -> erlang:error({atomic_array, Message})
    end.

%% The portable engine's answer to a request for a file.
-spec no_files() -> {error, {unsupported, binary()}}.
no_files() ->
    _ = engine(),
    {error, {unsupported, <<
        "An array in a file needs the native engine, and the portable one is in use. An escript "
        "cannot carry the library. For a platform that has none, `cargo xtask dist` builds it. "
        "ATOMIC_ARRAY_ENGINE=native says why it did not load."
    >>}}.

-spec choose(string(), load_nif()) -> {native, string()} | portable | {failed, binary()}.
choose("portable", _) ->
    portable;
choose(Wanted, LoadNif) when Wanted =:= "native"; Wanted =:= "" ->
    case {try_native(LoadNif), Wanted} of
        {{native, Path}, _} ->
            {native, Path};
        {{_, Cause}, "native"} ->
            failed(["ATOMIC_ARRAY_ENGINE is native, but ", Cause]);
        {{absent, _}, _} ->
            portable;
        {{broken, Cause}, _} ->
            logger:warning("atomic_array is using its portable engine, because ~ts", [Cause]),
            portable
    end;
choose(Other, _) ->
    failed(["ATOMIC_ARRAY_ENGINE must be native or portable, not ", Other]).

-spec failed(unicode:chardata()) -> {failed, binary()}.
failed(Message) ->
    {failed, <<_/binary>> = unicode:characters_to_binary(Message)}.

-spec try_native(load_nif()) -> {native, string()} | {absent | broken, unicode:chardata()}.
try_native(LoadNif) ->
    {Family, _} = Os = os:type(),
    Name = library_name(Os, erlang:system_info(system_architecture)),
    Path = filename:absname(filename:join(priv_folder(), Name)),
    File = Path ++ if Family =:= win32 -> ".dll"; true -> ".so" end,
    case filelib:is_regular(File) andalso LoadNif(Path) of
        ok -> {native, Path};
        false -> {absent, ["there is no library at ", File]};
        {error, {_, Text}} -> {broken, [File, " would not load: ", Text]}
    end.

%% `code:priv_dir/1` alone works only in a folder named after the application.
-spec priv_folder() -> file:filename().
priv_folder() ->
    case {code:which(?MODULE), code:priv_dir(atomic_array)} of
        {[_ | _] = Beam, _} -> filename:join(filename:dirname(filename:dirname(Beam)), "priv");
        {_, {error, bad_name}} -> "/nonexistent";
        {_, Folder} -> Folder
    end.

%% For example "atomic_array-linux-x86_64-gnu" or "atomic_array-macos-aarch64".
-spec library_name({atom(), atom()}, string()) -> string().
library_name({win32, _}, Triple) ->
    "atomic_array-windows-" ++ cpu(Triple);
library_name({unix, darwin}, Triple) ->
    "atomic_array-macos-" ++ cpu(Triple);
library_name({unix, linux}, Triple) ->
    Libc = case string:find(Triple, "musl") of nomatch -> "gnu"; _ -> "musl" end,
    "atomic_array-linux-" ++ cpu(Triple) ++ "-" ++ Libc;
library_name({_, Os}, Triple) ->
    "atomic_array-" ++ atom_to_list(Os) ++ "-" ++ cpu(Triple).

-spec cpu(string()) -> string().
cpu(Triple) ->
    case lists:takewhile(fun(Character) -> Character =/= $- end, Triple) of
        "arm64" -> "aarch64";
        "amd64" -> "x86_64";
        "win32" -> "x86_64";
        Cpu -> Cpu
    end.
