// What Parquet's filter holds for one key, worked out from the specifications in BigInts.

const PRIMES = [
  0x9e3779b185ebca87n,
  0xc2b2ae3d27d4eb4fn,
  0x165667b19e3779f9n,
  0x85ebca77c2b2ae63n,
  0x27d4eb2f165667c5n,
];
const [P1, P2, P3, P4, P5] = PRIMES;
const SALTS = [
  0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d, 0x705495c7, 0x2df1424b, 0x9efc4947, 0x5c6bfb31,
];

const wrap = (value) => BigInt.asUintN(64, value);
const rotate = (value, by) => wrap((value << by) | (wrap(value) >> (64n - by)));
const round = (lane, input) => wrap(rotate(lane + input * P2, 31n) * P1);

export function xxh64(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const word = (at) => view.getBigUint64(at, true);
  let [hash, at] = [P5, 0];
  if (bytes.length >= 32) {
    let lanes = [P1 + P2, P2, 0n, -P1];
    for (; at + 32 <= bytes.length; at += 32)
      lanes = lanes.map((lane, index) => round(lane, word(at + 8 * index)));
    hash = [1n, 7n, 12n, 18n].reduce((sum, by, index) => sum + rotate(lanes[index], by), 0n);
    for (const lane of lanes) hash = wrap((hash ^ round(0n, lane)) * P1 + P4);
  }
  hash += BigInt(bytes.length);
  for (; at + 8 <= bytes.length; at += 8) hash = rotate(hash ^ round(0n, word(at)), 27n) * P1 + P4;
  for (; at + 4 <= bytes.length; at += 4)
    hash = rotate(hash ^ (BigInt(view.getUint32(at, true)) * P1), 23n) * P2 + P3;
  for (; at < bytes.length; at++) hash = rotate(hash ^ (BigInt(bytes[at]) * P5), 11n) * P1;
  hash = wrap(hash);
  hash = wrap((hash ^ (hash >> 33n)) * P2);
  hash = wrap((hash ^ (hash >> 29n)) * P3);
  return hash ^ (hash >> 32n);
}

/** The `length` bytes of a filter that holds only `key`. */
export function bitsetOf(key, length) {
  const [hash, words] = [xxh64(key), new Uint32Array(length / 4)];
  const block = Number(((hash >> 32n) * BigInt(length / 32)) >> 32n);
  for (const [index, salt] of SALTS.entries())
    words[8 * block + index] = 1 << (Math.imul(Number(hash & 0xffffffffn), salt) >>> 27);
  return new Uint8Array(words.buffer);
}
