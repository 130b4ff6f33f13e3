// Strings as UTF-8, with U+FFFD for a lone surrogate.

/** One of a string's 16-bit units takes at most this many bytes. */
export const MOST_BYTES = 3;
const REPLACEMENT = 0xfffd;

/**
 * @param {string} text
 * @param {Uint8Array} bytes with room for the most that it could take
 * @param {number} start
 * @returns {number} where they end
 */
export function encode(text, bytes, start = 0) {
  let end = start;
  for (let at = 0; at < text.length; at++) {
    let code = /** @type {number} */ (text.codePointAt(at));
    if (code < 0x80) {
      bytes[end++] = code;
      continue;
    }
    if (code >= 0xd800 && code < 0xe000) code = REPLACEMENT;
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
let isRefused = false;

/**
 * As `encode`, by the host's encoder if that will do it. An AudioWorklet has
 * none, and some browsers refuse to write to shared memory.
 * @param {string} text
 * @param {Uint8Array} bytes
 * @returns {number}
 */
export function encodeQuickly(text, bytes) {
  if (!isRefused) {
    try {
      encoder ??= new TextEncoder();
      return encoder.encodeInto(text, bytes).written;
    } catch {
      isRefused = true;
    }
  }
  return encode(text, bytes);
}
