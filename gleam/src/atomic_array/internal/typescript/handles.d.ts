// The TypeScript types of the package's external types, which Gleam would otherwise declare as
// `any`. These classes exist only as types. Each has a private field, so TypeScript accepts no
// other value in its place: not another kind of handle, and not a `Result` that was not unwrapped.

/** An array of 64-bit atomic integers. */
export declare class AtomicArray {
  #private;
  private constructor();
}

/** A Bloom filter. */
export declare class Bloom {
  #private;
  private constructor();
}

/** A histogram. */
export declare class Histogram {
  #private;
  private constructor();
}

/** A registry of metrics. */
export declare class Registry {
  #private;
  private constructor();
}

/** An array in the form that `postMessage` can carry to a worker. */
export declare class Shared {
  #private;
  private constructor();
}
