import { BitArray$BitArray, List$Empty, List$NonEmpty } from "../gleam.mjs";

export const words = (line) =>
  line.split(" ").reduceRight((rest, word) => List$NonEmpty(word, rest), List$Empty());
export const parse = Number;
export const truncate = Math.trunc;
export const digits = (number) => String(BigInt(number));
export const bytes = (numbers) => BitArray$BitArray(Uint8Array.from(numbers));
export const string = (codePoints, times) => String.fromCodePoint(...codePoints).repeat(times);

export function repeat(bits, times) {
  const units = bits.byteSize;
  return BitArray$BitArray(new Uint8Array(units * times).map((_, at) => bits.byteAt(at % units)));
}

export function double(high, low) {
  const view = new DataView(new ArrayBuffer(8));
  view.setUint32(0, high);
  view.setUint32(4, low);
  return view.getFloat64(0);
}
