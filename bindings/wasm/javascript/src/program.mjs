// Compiles a wasm module that is embedded in the JavaScript, and explains why a host will not.

/**
 * A wasm module in the form that bindings/wasm/embed writes.
 * @typedef {object} Embedded
 * @property {string} base64
 * @property {(memory: WebAssembly.Memory) => WebAssembly.Imports} imports
 */

const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/**
 * Decodes base64. `atob` would not do: an AudioWorklet lacks it, and on Node 20 it takes
 * milliseconds.
 * @param {string} base64
 * @returns {Uint8Array<ArrayBuffer>}
 */
function decode(base64) {
  const { Buffer, Uint8Array: Bytes } = /** @type {any} */ (globalThis);
  if (Bytes.fromBase64) return Bytes.fromBase64(base64);
  if (Buffer) return Buffer.from(base64, "base64");
  const digits = Array.from(base64.replaceAll("=", ""), (digit) => BASE64_DIGITS.indexOf(digit));
  return new Uint8Array((digits.length * 3) >> 2).map((_, index) => {
    const first = Math.floor((index * 4) / 3);
    return ((digits[first] << 6) | digits[first + 1]) >> (4 - 2 * (index % 3));
  });
}

/** The error for a host that will not run WebAssembly. Its message has the remedy. */
export class WasmUnavailable extends Error {}

/**
 * The error for a lack of memory. Most hosts throw a `RangeError` then, but Firefox throws a
 * string, so the engine wraps either in this class.
 */
export class NoMemory extends RangeError {
  /**
   * Wraps what the host threw. The advice is added to the message.
   * @param {unknown} cause
   * @param {string} advice
   */
  constructor(cause, advice = "") {
    super(`atomic_array: there is not enough memory${advice}`, { cause });
  }
}

/**
 * The error for a failure to compile, with the likely cause and its remedy.
 * @param {unknown} cause
 * @returns {WasmUnavailable}
 */
function unavailable(cause) {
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
 * A compiled wasm module. Construct it while the JavaScript module loads, because workerd allows
 * compiling at no other time. If compiling fails, the import still succeeds, and the first use
 * throws `WasmUnavailable`.
 * @template Exports
 */
export class EmbeddedModule {
  /** @type {WebAssembly.Module | WasmUnavailable} */
  #compiled;
  #imports;

  /**
   * Compiles the module, or records why it could not be compiled.
   * @param {Embedded} embedded
   */
  constructor({ base64, imports }) {
    this.#imports = imports;
    try {
      this.#compiled = new WebAssembly.Module(decode(base64));
    } catch (cause) {
      this.#compiled = unavailable(cause);
    }
  }

  /**
   * The compiled module. Throws `WasmUnavailable` if the host would not compile it.
   * @returns {WebAssembly.Module}
   */
  compiled() {
    if (this.#compiled instanceof WasmUnavailable) throw this.#compiled;
    return this.#compiled;
  }

  /**
   * Makes an instance of the module over a memory, and gives its exports.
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
      // WebKit applies a Content Security Policy when it instantiates, and not when it compiles.
      if (cause instanceof WebAssembly.CompileError) throw unavailable(cause);
      if (cause instanceof WebAssembly.LinkError) throw cause;
      throw new NoMemory(cause);
    }
  }
}
