// HDHomeRun's packets on port 65001, and its device ids. Pure. See libhdhomerun's hdhomerun_pkt.h.
import { crc32 } from "node:zlib";

/** UDP for discovery, TCP for the control protocol. */
export const HDHOMERUN_PORT = 65001;
export const MAX_PACKET_BYTES = 1460;
export const PacketType = { discoverRequest: 2, discoverReply: 3, getSetRequest: 4, getSetReply: 5 } as const;
export const Tag = {
  deviceType: 0x01,
  deviceId: 0x02,
  name: 0x03,
  value: 0x04,
  errorMessage: 0x05,
  tunerCount: 0x10,
  lineupUrl: 0x27,
  baseUrl: 0x2a,
  deviceTypes: 0x2d,
} as const;

const ANY_DEVICE_ID = "FFFFFFFF";
const HEADER_BYTES = 4;
const CRC_BYTES = 4;
const TUNER_TYPE = 1;
/** What the checksum makes of an id's first, third, fifth and seventh digit. */
const CHECKSUM_DIGITS = "A5F67C1B928D43E0";

export interface Packet {
  type: number;
  items: [tag: number, value: Uint8Array][];
}

export interface DiscoverReply {
  /** Eight hex digits, in upper case. */
  deviceId: string;
  /** Old firmware leaves these out. The URLs are as sent, and not checked. */
  tunerCount?: number;
  baseUrl?: string;
  lineupUrl?: string;
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** @throws {RangeError} if it would be longer than `MAX_PACKET_BYTES`. */
export function encodePacket({ type, items }: Packet): Uint8Array<ArrayBuffer> {
  const payload = items.flatMap(([tag, value]) => {
    const { length } = value;
    return [tag, ...length < 0x80 ? [length] : [0x80 | length & 0x7f, length >> 7], ...value];
  });
  const crcAt = HEADER_BYTES + payload.length;
  if (crcAt + CRC_BYTES > MAX_PACKET_BYTES) throw new RangeError("The HDHomeRun packet is too long");
  const bytes = new Uint8Array(crcAt + CRC_BYTES);
  const view = viewOf(bytes);
  view.setUint16(0, type);
  view.setUint16(2, payload.length);
  bytes.set(payload, HEADER_BYTES);
  view.setUint32(crcAt, crc32(bytes.subarray(0, crcAt)), true);
  return bytes;
}

/** The length of the packet that `bytes` begin, as far as they tell. */
export function packetBytes(bytes: Uint8Array): number {
  return HEADER_BYTES + (bytes.length < HEADER_BYTES ? 0 : viewOf(bytes).getUint16(2)) + CRC_BYTES;
}

/** Null if it is cut short, too long or damaged. */
export function decodePacket(bytes: Uint8Array): Packet | null {
  const length = packetBytes(bytes);
  if (length > Math.min(bytes.length, MAX_PACKET_BYTES)) return null;
  const view = viewOf(bytes);
  const crcAt = length - CRC_BYTES;
  if (view.getUint32(crcAt, true) !== crc32(bytes.subarray(0, crcAt))) return null;
  const items: Packet["items"] = [];
  for (let at = HEADER_BYTES; at < crcAt;) {
    const tag = bytes[at++];
    const low = bytes[at++];
    const valueBytes = low & 0x80 ? low & 0x7f | bytes[at++] << 7 : low;
    if (at + valueBytes > crcAt) return null;
    items.push([tag, bytes.subarray(at, at += valueBytes)]);
  }
  return { type: view.getUint16(0), items };
}

function valueOf({ items }: Packet, wanted: number): Uint8Array | undefined {
  return items.find(([tag]) => tag === wanted)?.[1];
}

/** Devices end some strings with a NUL, and not others. */
export function textOf(packet: Packet, tag: number): string | undefined {
  const value = valueOf(packet, tag);
  return value && new TextDecoder().decode(value).split("\0", 1)[0];
}

function wordsOf({ items }: Packet, ...tags: number[]): number[] {
  return items.filter(([tag]) => tags.includes(tag)).flatMap(([, value]) =>
    Array.from({ length: value.length >> 2 }, (_, index) => viewOf(value).getUint32(4 * index))
  );
}

function wordItem(tag: number, word: number): Packet["items"][number] {
  const value = new Uint8Array(4);
  viewOf(value).setUint32(0, word);
  return [tag, value];
}

const formatId = (word: number): string => word.toString(16).toUpperCase().padStart(8, "0");

function checksumOf(digits: string): number {
  return [...digits].reduce((sum, digit, index) => {
    const nibble = parseInt(digit, 16);
    return sum ^ (index % 2 ? nibble : parseInt(CHECKSUM_DIGITS[nibble], 16));
  }, 0);
}

/** Silicondust's clients ignore a device whose id fails this. Servers that imitate one often do. */
export function isValidDeviceId(id: string): boolean {
  return /^[\da-f]{8}$/i.test(id) && checksumOf(id) === 0;
}

/** Whether it is that of a model that streams only by UDP: the HDHR, T1 and HDHR3, and the early TECH ones. */
export function isLegacyDeviceId(id: string): boolean {
  return /^(10[123]|111|12[12]|100[0-3]|120[0-2])/.test(id);
}

/** The valid id that begins with these seven hex digits. */
export function withCheckDigit(sevenDigits: string): string {
  return (sevenDigits + checksumOf(sevenDigits).toString(16)).toUpperCase();
}

function tunerItems(deviceId: string): Packet["items"] {
  return [wordItem(Tag.deviceType, TUNER_TYPE), wordItem(Tag.deviceId, parseInt(deviceId, 16))];
}

export function encodeDiscoverRequest(deviceId: string = ANY_DEVICE_ID): Uint8Array<ArrayBuffer> {
  return encodePacket({ type: PacketType.discoverRequest, items: tunerItems(deviceId) });
}

/** Null for anything but a tuner's reply: recorders answer on the same port. */
export function decodeDiscoverReply(bytes: Uint8Array): DiscoverReply | null {
  const packet = decodePacket(bytes);
  if (packet?.type !== PacketType.discoverReply) return null;
  const [id] = wordsOf(packet, Tag.deviceId);
  if (id === undefined || !wordsOf(packet, Tag.deviceType, Tag.deviceTypes).includes(TUNER_TYPE)) return null;
  return {
    deviceId: formatId(id),
    tunerCount: valueOf(packet, Tag.tunerCount)?.[0] || undefined,
    baseUrl: textOf(packet, Tag.baseUrl),
    lineupUrl: textOf(packet, Tag.lineupUrl),
  };
}
