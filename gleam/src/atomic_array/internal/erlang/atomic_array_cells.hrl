%% An array of the portable engine. These are macros because a call costs a
%% tenth of an operation.

%% Each segment is an `atomics` array of the same signedness.
-record(atomic_array, {
    size :: pos_integer(),
    signedness :: atomic_array_convert:signedness(),
    segments :: tuple()
}).

%% `atomics:new/2` zeroes its cells without yielding, so a large array is made
%% a mebibyte at a time.
-define(SEGMENT_BITS, 17).
-define(SEGMENT, (1 bsl ?SEGMENT_BITS)).

%% A guard. Do not help the compiler with a constant upper bound: OTP 27's JIT for
%% x86-64 can lose a computed value in a range test whose limit is that large.
-define(HAS(Array, Index),
    (is_record(Array, atomic_array) andalso is_integer(Index) andalso Index >= 0 andalso
        Index < Array#atomic_array.size)
).

%% The first two arguments of a function of `atomics`.
-define(CELL(Array, Index),
    element((Index bsr ?SEGMENT_BITS) + 1, Array#atomic_array.segments), (Index band (?SEGMENT - 1)) + 1
).

%% Calls a function of `atomics` on a cell, and raises if there is none. Finding
%% the segment costs a fifth of the call, so an array that has only one is spared it.
-define(ATOMICS(Function, Array, Index, Arguments),
    case Array#atomic_array.segments of
        {_} -> apply(atomics, Function, [element(1, Array#atomic_array.segments), Index + 1 | Arguments]);
        _ -> apply(atomics, Function, [?CELL(Array, Index) | Arguments])
    end
).
