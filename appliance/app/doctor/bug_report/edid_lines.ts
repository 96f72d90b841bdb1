// An EDID without the fields that identify an individual television (VESA E-EDID 1.4, CTA-861).
import { abilitiesIn } from "../../../../pipeline/output/kms/edid.ts";

const BLOCK_BYTES = 128;
const DESCRIPTOR_BYTES = 18;
const FIRST_DESCRIPTOR = 54;
const CTA_EXTENSION = 2;
const DESCRIPTOR_TAGS = { name: 0xfc, rangeLimits: 0xfd, dummy: 0x10 };
const TAGS = { audio: 1, video: 2, vendor: 3, speakers: 4, extended: 7 };
const OUIS = { hdmi: 0x000c03, hdmiForum: 0xc45dd8 };
/** Video capability, colorimetry, HDR, format preference, 4:2:0, and the HDMI Forum's. */
const KEPT_EXTENDED_TAGS = [0, 5, 6, 7, 13, 14, 15, 0x78, 0x79];
/** CTA-861's audio format codes. */
const AUDIO_FORMATS: Record<number, string> = { 1: "PCM", 2: "AC-3", 6: "AAC", 7: "DTS", 10: "E-AC-3" };

function descriptorsOf(block: Uint8Array, start: number): Uint8Array[] {
  const length = Math.floor((BLOCK_BYTES - 1 - start) / DESCRIPTOR_BYTES);
  return Array.from(
    { length },
    (_, index) => block.subarray(start + index * DESCRIPTOR_BYTES).subarray(0, DESCRIPTOR_BYTES),
  );
}

const isTiming = (descriptor: Uint8Array): boolean => (descriptor[0] | descriptor[1]) !== 0;
const ouiOf = (payload: Uint8Array): number => payload[0] | payload[1] << 8 | payload[2] << 16;
const dataEndOf = (block: Uint8Array): number => Math.min(Math.max(block[2], 4), BLOCK_BYTES - 1);

function* dataBlocksOf(block: Uint8Array): Iterable<{ tag: number; payload: Uint8Array }> {
  const data = block.subarray(4, dataEndOf(block));
  for (let at = 0; at < data.length; at += 1 + (data[at] & 0x1f)) {
    yield { tag: data[at] >> 5, payload: data.subarray(at + 1, at + 1 + (data[at] & 0x1f)) };
  }
}

function blankDescriptors(block: Uint8Array, start: number): void {
  const descriptors = descriptorsOf(block, start);
  for (const each of descriptors) {
    if (isTiming(each) || each[3] === DESCRIPTOR_TAGS.name || each[3] === DESCRIPTOR_TAGS.rangeLimits) {
      continue;
    }
    const isPadding = each.every((byte) => byte === 0);
    each.fill(0)[3] = isPadding ? 0 : DESCRIPTOR_TAGS.dummy;
  }
  if (start !== FIRST_DESCRIPTOR) block.fill(0, start + descriptors.length * DESCRIPTOR_BYTES);
}

function blankExtension(block: Uint8Array): void {
  if (block[0] !== CTA_EXTENSION || block[2] < 4) {
    return void block.fill(0, block[0] === CTA_EXTENSION ? 4 : 1);
  }
  for (const { tag, payload } of dataBlocksOf(block)) {
    if (tag === TAGS.vendor) {
      payload.fill(0, Object.values(OUIS).includes(ouiOf(payload)) ? payload.length : 3);
    } else if (tag === TAGS.extended) {
      payload.fill(0, KEPT_EXTENDED_TAGS.includes(payload[0]) ? payload.length : 1);
    } else if (tag !== TAGS.audio && tag !== TAGS.video && tag !== TAGS.speakers) payload.fill(0);
  }
  blankDescriptors(block, dataEndOf(block));
}

/** Only the kinds of block that are known to hold no serial number are kept. It is still a valid EDID. */
export function anonymousBlocks(edid: Uint8Array): Uint8Array[] {
  return Array.from({ length: Math.floor(edid.length / BLOCK_BYTES) }, (_, index) => {
    const block = edid.slice(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
    if (index > 0) blankExtension(block);
    // The serial number, and the week of manufacture.
    else blankDescriptors(block.fill(0, 12, 17), FIRST_DESCRIPTOR);
    block[BLOCK_BYTES - 1] = -block.subarray(0, -1).reduce((sum, byte) => sum + byte);
    return block;
  });
}

/** As in "SAM 7017". The ELD has the same four bytes. */
export function productOf(bytes: Uint8Array): string {
  const letters = [10, 5, 0].map((shift) => 64 + ((bytes[0] << 8 | bytes[1]) >> shift & 0x1f));
  return `${String.fromCharCode(...letters)} ${(bytes[3] << 8 | bytes[2]).toString(16).padStart(4, "0")}`;
}

/** Short audio descriptors, of three bytes each. */
export function audioFormatsIn(bytes: Uint8Array): string {
  return [...bytes].filter((_, index) => index % 3 === 0)
    .map((byte) => `${AUDIO_FORMATS[byte >> 3] ?? `format ${byte >> 3}`} ${(byte & 7) + 1} ch`).join(", ");
}

function describeData({ tag, payload }: { tag: number; payload: Uint8Array }): string[] {
  if (tag === TAGS.audio) return [`sound: ${audioFormatsIn(payload)}`];
  // Codes up to 64 use the top bit to say "native".
  if (tag === TAGS.video) {
    return [`VICs: ${payload.map((code) => code > 192 ? code : code & 0x7f).join(" ")}`];
  }
  if (tag !== TAGS.vendor) return [];
  const clock = (steps?: number): string => steps ? `, up to ${5 * steps} MHz` : "";
  if (ouiOf(payload) === OUIS.hdmiForum) return [`HDMI 2${clock(payload[4])}`];
  if (ouiOf(payload) !== OUIS.hdmi) return [];
  const address = [payload[3] >> 4, payload[3] & 15, payload[4] >> 4, payload[4] & 15].join(".");
  return [`HDMI, input ${address}${clock(payload[6])}`];
}

export function edidLines(edid: Uint8Array): string[] {
  const blocks = anonymousBlocks(edid);
  if (!blocks.length) return ["EDID: none"];
  const [base, ...extensions] = blocks;
  const named = descriptorsOf(base, FIRST_DESCRIPTOR).find((each) =>
    !isTiming(each) && each[3] === DESCRIPTOR_TAGS.name
  );
  const name = String.fromCharCode(...named?.subarray(5) ?? []).split("\n")[0];
  const abilities = Object.entries(abilitiesIn(edid)).filter(([, has]) => has).map(([ability]) => ability);
  const hex = blocks.flatMap((block) => [...block]).map((byte) => byte.toString(16).padStart(2, "0"));
  return [
    `EDID: ${productOf(base.subarray(8))} "${name}", of ${1990 + base[17]}, ${base[21]} by ${base[22]} cm`,
    ...[
      ...extensions.filter(([tag]) => tag === CTA_EXTENSION).flatMap((each) => [...dataBlocksOf(each)])
        .flatMap(describeData),
      `HDR and colour: ${abilities.join(" ") || "neither"}`,
      "without its serial numbers, for edid-decode:",
      ...Array.from({ length: hex.length / 32 }, (_, row) => hex.slice(32 * row, 32 * row + 32).join(" ")),
    ].map((line) => `  ${line}`),
  ];
}
