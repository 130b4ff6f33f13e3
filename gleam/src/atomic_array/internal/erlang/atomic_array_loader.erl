%% Chooses the engine, once for the life of the VM. This module calls only modules that the VM loads
%% at startup. Loading `string`, for example, takes several times as long as loading this package.
-module(atomic_array_loader).

-export([load/1, engine/0, no_files/0, library_name/2]).

%% The position of the field `type` in the record `#file_info{}`.
-define(FILE_INFO_TYPE, 3).

-type load_nif() :: fun((string()) -> ok | {error, {atom(), string()}}).

%% Loads the engine. A reload uses the same engine and the same library file as the first load,
%% because existing arrays belong to that engine. If the first load failed, a reload chooses again.
-spec load(load_nif()) -> ok | {error, term()}.
load(LoadNif) ->
    case persistent_term:get(?MODULE, undecided) of
        {native, Path} -> LoadNif(Path);
        portable -> ok;
        _ -> persistent_term:put(?MODULE, choose(os:getenv("ATOMIC_ARRAY_ENGINE", ""), LoadNif))
    end.

%% Returns the engine in use. Raises an error that gives the cause if ATOMIC_ARRAY_ENGINE asked for
%% an engine that could not be loaded. The error is raised here because a failed `on_load` function
%% would show the user only `undef`.
-spec engine() -> native | portable.
engine() ->
    case persistent_term:get(?MODULE, portable) of
        portable -> portable;
        {native, _} -> native;
        {failed, Message} -> erlang:error({atomic_array, Message})
    end.

%% Returns the error that the portable engine gives for any attempt to open a file.
-spec no_files() -> {error, {unsupported, binary()}}.
no_files() ->
    _ = engine(),
    {error, {unsupported, <<
        "An array in a file needs the native engine, and the portable one is in use. "
        "If the data need not be shared with other programs, `structure.or_in_memory` falls back "
        "to memory. To use files on a Unix for which the package has no native library, build one "
        "with `cargo xtask dist`. An escript cannot load the library. Set "
        "ATOMIC_ARRAY_ENGINE=native to see why the library did not load."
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
    case package_folder() of
        {ok, Folder} -> try_library(filename:join(Folder, "priv"), LoadNif);
        error -> {absent, "the package is not in an ebin folder on disk, so it has no priv folder of its own"}
    end.

-spec try_library(file:filename(), load_nif()) -> {native, string()} | {absent | broken, unicode:chardata()}.
try_library(Priv, LoadNif) ->
    {Family, _} = Os = os:type(),
    Path = filename:join(Priv, library_name(Os, erlang:system_info(system_architecture))),
    File = Path ++ if Family =:= win32 -> ".dll"; true -> ".so" end,
    case is_regular(File) andalso LoadNif(Path) of
        ok -> {native, Path};
        false -> {absent, ["there is no library at ", File]};
        {error, {_, Text}} -> {broken, [File, " would not load: ", Text]}
    end.

%% Returns the folder whose `ebin` contains this module. If the module was loaded from an archive
%% such as an escript, or from a folder of another name, a `priv` folder nearby belongs to another
%% package and must not be used. `code:priv_dir/1` goes by a folder's name alone, so it may miss
%% this copy of the package or find another.
-spec package_folder() -> {ok, file:filename()} | error.
package_folder() ->
    maybe
        [_ | _] = Beam ?= beam(),
        Ebin = filename:dirname(filename:absname(Beam)),
        true ?= filename:basename(Ebin) =:= "ebin" andalso is_regular(Beam),
        {ok, filename:dirname(Ebin)}
    else
        _ -> error
    end.

%% Reads the `type` field of `#file_info{}` by position, because some distributions ship OTP's
%% header files in a separate package.
-spec is_regular(file:filename()) -> boolean().
is_regular(Path) ->
    case file:read_file_info(Path, [raw, {time, posix}]) of
        {ok, Info} -> element(?FILE_INFO_TYPE, Info) =:= regular;
        {error, _} -> false
    end.

-spec beam() -> file:filename() | atom().
beam() ->
    case code:which(?MODULE) of
        cover_compiled -> code:where_is_file(?MODULE_STRING ".beam");
        Beam -> Beam
    end.

%% Returns the native library's name for a platform, such as "atomic_array-linux-x86_64-gnu" or
%% "atomic_array-macos-aarch64". Different spellings of one processor family, such as "arm64" and
%% "aarch64", give the same name.
-spec library_name({atom(), atom()}, string()) -> string().
library_name({win32, _}, Triple) ->
    "atomic_array-windows-" ++ cpu(Triple);
library_name({unix, darwin}, Triple) ->
    "atomic_array-macos-" ++ cpu(Triple);
library_name({unix, linux}, Triple) ->
    "atomic_array-linux-" ++ cpu(Triple) ++ "-" ++ libc(Triple);
library_name({_, Os}, Triple) ->
    "atomic_array-" ++ atom_to_list(Os) ++ "-" ++ cpu(Triple).

-spec libc(string()) -> string().
libc("musl" ++ _) -> "musl";
libc([_ | Rest]) -> libc(Rest);
libc([]) -> "gnu".

-spec cpu(string()) -> string().
cpu(Triple) ->
    case lists:takewhile(fun(Character) -> Character =/= $- end, Triple) of
        "arm64" -> "aarch64";
        "arm" ++ _ -> "arm";
        "riscv64" ++ _ -> "riscv64";
        [$i, _, $8, $6] -> "i686";
        "amd64" -> "x86_64";
        "win32" -> "x86_64";
        Cpu -> Cpu
    end.
