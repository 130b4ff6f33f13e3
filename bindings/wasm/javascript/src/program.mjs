// Compiling an embedded wasm module, and saying why a host will not.

/**
 * What bindings/wasm/embed writes.
 * @typedef {object} Embedded
 * @property {string} base64
 * @property {(memory: WebAssembly.Memory) => WebAssembly.Imports} imports
 */

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/**
 * Not `atob`, which an AudioWorklet lacks and Node 20 takes milliseconds over.
 * @param {string} base64
 * @returns {Uint8Array<ArrayBuffer>}
 */
function decode(base64) {
  const { Buffer, Uint8Array: Bytes } = /** @type {any} */ (globalThis);
  if (Bytes.fromBase64) return Bytes.fromBase64(base64);
  if (Buffer) return Buffer.from(base64, "base64");
  const digits = Array.from(base64.replaceAll("=", ""), (digit) => DIGITS.indexOf(digit));
  return new Uint8Array((digits.length * 3) >> 2).map((_, index) => {
    const first = Math.floor((index * 4) / 3);
    return ((digits[first] << 6) | digits[first + 1]) >> (4 - 2 * (index % 3));
  });
}

/** The host will not run wasm. */
export class WasmUnavailable extends Error {}

/** The host ran out of memory, for which most engines throw a `RangeError`, and Firefox a string. */
export class NoMemory extends RangeError {
  /**
   * @param {unknown} cause
   * @param {string} advice
   */
  constructor(cause, advice = "") {
    super(`atomic_array: there is not enough memory${advice}`, { cause });
  }
}

/**
 * @param {unknown} cause
 * @returns {WasmUnavailable}
 */
function refusal(cause) {
  const reason =
    typeof WebAssembly === "undefined"
      ? "this runtime has WebAssembly switched off. Run Node or Deno without --jitless, " +
        "or allow WebAssembly in the browser's settings"
      : "this host refused to compile WebAssembly. A Content Security Policy must have " +
        "'wasm-unsafe-eval' in its script-src, and a Cloudflare Worker must import this " +
        "package as it starts, with a compatibility date from 2025-06-01 or the flag " +
        `allow_eval_during_startup. The host said: ${cause}`;
  return new WasmUnavailable(`atomic_array: ${reason}`, { cause });
}

/**
 * Make one while the module loads, the only time at which workerd compiles. If
 * that fails, the import still succeeds, and using the program throws.
 * @template Exports
 */
export class EmbeddedModule {
  /** @type {WebAssembly.Module | WasmUnavailable} */
  #compiled;
  #imports;

  /** @param {Embedded} embedded */
  constructor({ base64, imports }) {
    this.#imports = imports;
    try {
      this.#compiled = new WebAssembly.Module(decode(base64));
    } catch (cause) {
      this.#compiled = refusal(cause);
    }
  }

  /**
   * Throws if the host would not compile it.
   * @returns {WebAssembly.Module}
   */
  compiled() {
    if (this.#compiled instanceof WasmUnavailable) throw this.#compiled;
    return this.#compiled;
  }

  /**
   * @param {WebAssembly.Memory} memory
   * @returns {Exports}
   */
  instantiate(memory) {
    const module = this.compiled();
    try {
      const { exports } = new WebAssembly.Instance(module, this.#imports(memory));
      // Engines find a name faster in an ordinary object.
      return /** @type {Exports} */ ({ ...exports });
    } catch (cause) {
      // WebKit applies a Content Security Policy only now.
      if (cause instanceof WebAssembly.CompileError) throw refusal(cause);
      if (cause instanceof WebAssembly.LinkError) throw cause;
      throw new NoMemory(cause);
    }
  }
}
