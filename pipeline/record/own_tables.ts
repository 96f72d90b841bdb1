// The PAT and PMT of a recording, which list one service.
import { joinBytes, uint16At, viewOf } from "../transport/bytes.ts";
import { MAX_PAYLOAD_BYTES, NULL_PID, PACKET_BYTES, SYNC_BYTE } from "../transport/packets/packet.ts";
import type { ElementaryStream } from "../transport/service.ts";
import { crc32 } from "../transport/tables/crc32.ts";
import { type Descriptor, readDescriptorLoop } from "../transport/tables/descriptors.ts";
import { PAT_PID, PAT_TABLE_ID } from "../transport/tables/pat.ts";
import { PMT_TABLE_ID } from "../transport/tables/pmt.ts";
import { PRIVATE_PES_STREAM_TYPE } from "../transport/tables/stream_types.ts";

/** It points to keys that are not recorded. */
const CA_DESCRIPTOR = 0x09;
/** Private sections, MHEG and DSM-CC: applications and their carousels, which can outweigh the pictures. */
const APPLICATION_STREAM_TYPES = [0x05, 0x07, 0x08, 0x0a, 0x0b, 0x0c, 0x0d, 0x14];
const FIRST_FREE_PID = 0x20;
/** For a stream that no PMT declared: its stream type, and the descriptor that must go with it. */
const DECLARATIONS: Record<string, [number, Descriptor?]> = {
  mpeg2video: [0x02],
  h264: [0x1b],
  hevc: [0x24],
  mpeg4: [0x10],
  dts: [0x82],
  mp2: [0x04],
  mp3: [0x04],
  aac: [0x0f],
  aac_latm: [0x11],
  ac3: [PRIVATE_PES_STREAM_TYPE, { tag: 0x6a, body: new Uint8Array(1) }],
  eac3: [PRIVATE_PES_STREAM_TYPE, { tag: 0x7a, body: new Uint8Array(1) }],
  dvb_teletext: [PRIVATE_PES_STREAM_TYPE, { tag: 0x56, body: new Uint8Array(0) }],
  dvb_subtitle: [PRIVATE_PES_STREAM_TYPE, {
    tag: 0x59,
    body: Uint8Array.of(0x75, 0x6e, 0x64, 0x10, 0, 1, 0, 1),
  }],
};
/** As many as fit a PMT section with the longest of these declarations. */
const MAX_UNDECLARED_STREAMS = 64;

/** What a recording keeps of a service. */
export interface Programme {
  pcrPid: number;
  descriptors: Descriptor[];
  streams: { pid: number; streamType: number; descriptors: Descriptor[] }[];
}

/** From the body of the broadcaster's PMT. */
export function declaredProgramme(body: Uint8Array): Programme {
  const clear = (descriptors: Descriptor[]): Descriptor[] =>
    descriptors.filter(({ tag }) => tag !== CA_DESCRIPTOR);
  const first = readDescriptorLoop(body, 2);
  const streams: Programme["streams"] = [];
  for (let at = first.end; at + 5 <= body.length;) {
    const { descriptors, end } = readDescriptorLoop(body, at + 3);
    const pid = uint16At(body, at + 1) & NULL_PID;
    if (!APPLICATION_STREAM_TYPES.includes(body[at]) && pid !== PAT_PID && pid !== NULL_PID) {
      streams.push({ pid, streamType: body[at], descriptors: clear(descriptors) });
    }
    at = end;
  }
  return { pcrPid: uint16At(body, 0) & NULL_PID || NULL_PID, descriptors: clear(first.descriptors), streams };
}

/** For streams that were recognised by their content. */
export function undeclaredProgramme(found: readonly ElementaryStream[]): Programme {
  const streams = found.slice(0, MAX_UNDECLARED_STREAMS).map(({ pid, codec }) => {
    const [streamType, descriptor] = DECLARATIONS[codec] ?? [PRIVATE_PES_STREAM_TYPE];
    return { pid, streamType, descriptors: descriptor ? [descriptor] : [] };
  });
  return { pcrPid: streams[0]?.pid ?? NULL_PID, descriptors: [], streams };
}

const word = (value: number): number[] => [value >> 8, value & 0xff];

function descriptorLoop(descriptors: readonly Descriptor[]): number[] {
  const bytes = descriptors.flatMap(({ tag, body }) => [tag, body.length, ...body]);
  return [...word(0xf000 | bytes.length), ...bytes];
}

/** One table of one section, which gets a new version whenever its content changes. */
class OwnTable {
  #content = "";
  #version = -1;
  #counter = 0;
  #packets = new Uint8Array(0);

  constructor(private readonly tableId: number) {}

  /** Returns whether it has changed. */
  set(pid: number, extension: number, body: number[]): boolean {
    const content = `${pid},${extension},${body}`;
    if (content === this.#content) return false;
    this.#content = content;
    this.#version = this.#version + 1 & 0x1f;
    const header = [
      this.tableId,
      ...word(0xb000 | body.length + 9),
      ...word(extension),
      0xc1 | this.#version << 1,
    ];
    // The pointer_field, then the section with room for its CRC.
    const payload = Uint8Array.from([0, ...header, 0, 0, ...body, 0, 0, 0, 0]);
    viewOf(payload).setUint32(payload.length - 4, crc32(payload.subarray(1, -4)));
    const count = Math.ceil(payload.length / MAX_PAYLOAD_BYTES);
    this.#packets = new Uint8Array(count * PACKET_BYTES).fill(0xff);
    for (let number = 0; number < count; number++) {
      const part = payload.subarray(number * MAX_PAYLOAD_BYTES, (number + 1) * MAX_PAYLOAD_BYTES);
      this.#packets.set(
        [SYNC_BYTE, ...word(number === 0 ? 0x4000 | pid : pid), 0, ...part],
        number * PACKET_BYTES,
      );
    }
    return true;
  }

  /** Valid until the next call. */
  nextPackets(): Uint8Array {
    for (let at = 3; at < this.#packets.length; at += PACKET_BYTES) {
      this.#packets[at] = 0x10 | this.#counter;
      this.#counter = this.#counter + 1 & 0x0f;
    }
    return this.#packets;
  }
}

export class OwnTables {
  readonly #pat = new OwnTable(PAT_TABLE_ID);
  readonly #pmt = new OwnTable(PMT_TABLE_ID);
  #entry = "";

  /** Returns what has to be sent again. The PMT stays on the broadcaster's PID where that is free. */
  set(
    transportStreamId: number,
    serviceId: number,
    wantedPmtPid: number,
    programme: Programme,
  ): "both" | "pmt" | null {
    const { pcrPid, descriptors, streams } = programme;
    const taken = new Set([PAT_PID, NULL_PID, pcrPid, ...streams.map(({ pid }) => pid)]);
    let pmtPid = wantedPmtPid;
    for (let next = FIRST_FREE_PID; taken.has(pmtPid); next++) pmtPid = next;
    const pmtChanged = this.#pmt.set(pmtPid, serviceId, [
      ...word(0xe000 | pcrPid),
      ...descriptorLoop(descriptors),
      ...streams.flatMap((
        each,
      ) => [each.streamType, ...word(0xe000 | each.pid), ...descriptorLoop(each.descriptors)]),
    ]);
    const entry = [...word(serviceId), ...word(0xe000 | pmtPid)];
    const hasMoved = `${entry}` !== this.#entry;
    this.#entry = `${entry}`;
    // A new transport_stream_id alone can wait for the next keyframe.
    this.#pat.set(PAT_PID, transportStreamId, entry);
    if (hasMoved) return "both";
    return pmtChanged ? "pmt" : null;
  }

  nextPackets(which: "both" | "pmt"): Uint8Array {
    return which === "pmt"
      ? this.#pmt.nextPackets()
      : joinBytes([this.#pat.nextPackets(), this.#pmt.nextPackets()]);
  }
}
