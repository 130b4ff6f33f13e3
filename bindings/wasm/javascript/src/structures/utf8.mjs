// Encodes strings as UTF-8. A lone surrogate becomes U+FFFD, as it does in `TextEncoder`.

/** The most bytes that one UTF-16 code unit of a string takes in UTF-8. */
export const MOST_BYTES = 3;
const REPLACEMENT_CHARACTER = 0xfffd;

/**
 * Writes a string's UTF-8 into `bytes`. Bytes that do not fit are counted but not written.
 * @param {string} text
 * @param {Uint8Array} bytes
 * @param {number} start the index at which the first byte goes
 * @returns {number} the index after the last byte
 */
export function encode(text, bytes, start = 0) {
  let end = start;
  for (let at = 0; at < text.length; at++) {
    let code = /** @type {number} */ (text.codePointAt(at));
    if (code < 0x80) {
      bytes[end++] = code;
      continue;
    }
    if (code >= 0xd800 && code < 0xe000) code = REPLACEMENT_CHARACTER;
    if (code < 0x800) {
      bytes[end++] = 0xc0 | (code >> 6);
    } else {
      if (code < 0x10000) {
        bytes[end++] = 0xe0 | (code >> 12);
      } else {
        at++;
        bytes[end++] = 0xf0 | (code >> 18);
        bytes[end++] = 0x80 | ((code >> 12) & 0x3f);
      }
      bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[end++] = 0x80 | (code & 0x3f);
  }
  return end;
}

/** @type {TextEncoder | undefined} */
let encoder;
let encoderHasFailed = false;

/**
 * Writes a string's UTF-8 at the start of `bytes` with the host's `TextEncoder`, which is
 * faster for long strings. It falls back on `encode`, because an AudioWorklet has no
 * `TextEncoder`, and in some browsers that class refuses to write to shared memory.
 * @param {string} text
 * @param {Uint8Array} bytes must have `MOST_BYTES` for each of the string's code units
 * @returns {number} how many bytes were written
 */
export function encodeQuickly(text, bytes) {
  if (!encoderHasFailed) {
    try {
      encoder ??= new TextEncoder();
      return encoder.encodeInto(text, bytes).written;
    } catch {
      encoderHasFailed = true;
    }
  }
  return encode(text, bytes);
}
