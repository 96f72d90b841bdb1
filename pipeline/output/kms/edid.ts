// What a television says that it can take (CTA-861).

const BLOCK_BYTES = 128;
const CTA_EXTENSION = 2;
const EXTENDED_TAG = 7;
const COLORIMETRY = 5;
const HDR_STATIC_METADATA = 6;

export interface Abilities {
  bt2020: boolean;
  pq: boolean;
  hlg: boolean;
}

export function abilitiesIn(edid: Uint8Array): Abilities {
  const flags = new Map<number, number>();
  for (let start = BLOCK_BYTES; start + BLOCK_BYTES <= edid.length; start += BLOCK_BYTES) {
    if (edid[start] !== CTA_EXTENSION) continue;
    const end = start + Math.min(edid[start + 2], BLOCK_BYTES - 1);
    for (let at = start + 4; at < end; at += 1 + (edid[at] & 0x1f)) {
      if (edid[at] >> 5 === EXTENDED_TAG && (edid[at] & 0x1f) >= 2) flags.set(edid[at + 1], edid[at + 2]);
    }
  }
  const has = (tag: number, mask: number): boolean => ((flags.get(tag) ?? 0) & mask) !== 0;
  return {
    bt2020: has(COLORIMETRY, 0xc0),
    pq: has(HDR_STATIC_METADATA, 0x04),
    hlg: has(HDR_STATIC_METADATA, 0x08),
  };
}
