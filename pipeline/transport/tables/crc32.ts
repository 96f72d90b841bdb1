const POLYNOMIAL = 0x04c1_1db7;

const REMAINDERS: Int32Array = Int32Array.from({ length: 256 }, (_, byte: number): number => {
  let remainder: number = byte << 24;
  for (let bit: number = 0; bit < 8; bit++) remainder = remainder << 1 ^ (remainder < 0 ? POLYNOMIAL : 0);
  return remainder;
});

/** CRC-32/MPEG-2 (ISO/IEC 13818-1, annex A). Over a whole section, its CRC included, the result is 0. */
export function crc32(bytes: Uint8Array): number {
  let crc: number = -1;
  for (let at: number = 0; at < bytes.length; at++) crc = crc << 8 ^ REMAINDERS[crc >>> 24 ^ bytes[at]];
  return crc >>> 0;
}
