import { BitArray$BitArray, List$Empty, List$NonEmpty } from "../gleam.mjs";

export const words = (line) =>
  line.split(" ").reduceRight((rest, word) => List$NonEmpty(word, rest), List$Empty());
export const parse = Number;
export const digits = (number) => String(BigInt(number));
export const bytes = (numbers) => BitArray$BitArray(Uint8Array.from(numbers));
