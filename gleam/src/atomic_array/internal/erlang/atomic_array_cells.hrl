%% The portable engine's array record, and macros that access its cells. They are macros because a
%% function call would add a tenth to the time of an operation.

%% The cells are split over a tuple of segments, each of which is an `atomics` array.
-record(atomic_array, {
    size :: pos_integer(),
    signedness :: atomic_array_convert:signedness(),
    segments :: tuple()
}).

-define(CELL_BITS, 64).
-define(CELL_BYTES, 8).

%% `SEGMENT` is the number of cells in a full segment, which is one mebibyte. `atomics:new/2` zeroes
%% its cells without yielding, so a larger segment would block the scheduler for too long.
-define(SEGMENT_BITS, 17).
-define(SEGMENT, (1 bsl ?SEGMENT_BITS)).

%% A guard that tests whether `Array` is a portable array that has a cell at `Index`. Do not add a
%% constant upper bound to help the compiler: OTP 27's JIT for x86-64 can lose a computed value in a
%% range test whose limit is that large.
-define(HAS(Array, Index),
    (is_record(Array, atomic_array) andalso is_integer(Index) andalso Index >= 0 andalso
        Index < Array#atomic_array.size)
).

%% Expands to a cell's segment and its one-based position there, which are the first two arguments
%% of every function in `atomics`.
-define(CELL(Array, Index),
    element((Index bsr ?SEGMENT_BITS) + 1, Array#atomic_array.segments), (Index band (?SEGMENT - 1)) + 1
).

%% Calls a function of `atomics` on a cell, and raises an error if the index is out of bounds.
%% Computing the segment costs a fifth of the call, so that step is skipped for an array of one
%% segment.
-define(ATOMICS(Function, Array, Index, Arguments),
    case Array#atomic_array.segments of
        {_} -> apply(atomics, Function, [element(1, Array#atomic_array.segments), Index + 1 | Arguments]);
        _ -> apply(atomics, Function, [?CELL(Array, Index) | Arguments])
    end
).
