// The PAT and PMT that Yagi writes, which list one service.
import { joinBytes, uint16At } from "../bytes.ts";
import { NULL_PID } from "../packets/packet.ts";
import type { ElementaryStream } from "../service.ts";
import { type Descriptor, readDescriptorLoop } from "../tables/descriptors.ts";
import { PAT_PID, PAT_TABLE_ID } from "../tables/pat.ts";
import { PMT_TABLE_ID } from "../tables/pmt.ts";
import { type Declaration, declarationOf } from "./declarations.ts";
import { descriptorLoop, OwnTable, word } from "./own_table.ts";

/** It points to keys that are not recorded. */
const CA_DESCRIPTOR = 0x09;
/** Private sections, MHEG and DSM-CC: applications and their carousels, which can outweigh the pictures. */
const APPLICATION_STREAM_TYPES = [0x05, 0x07, 0x08, 0x0a, 0x0b, 0x0c, 0x0d, 0x14];
const FIRST_FREE_PID = 0x20;
/** As many as fit a PMT section with the longest of the declarations. */
const MAX_UNDECLARED_STREAMS = 64;

/** What a recording keeps of a service. */
export interface Programme {
  pcrPid: number;
  descriptors: Descriptor[];
  streams: ({ pid: number } & Declaration)[];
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
  const streams = found.slice(0, MAX_UNDECLARED_STREAMS).map(({ pid, codec }) => ({
    pid,
    ...declarationOf({ codec }),
  }));
  return { pcrPid: streams[0]?.pid ?? NULL_PID, descriptors: [], streams };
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
