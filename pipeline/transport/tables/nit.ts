// network_information_section(): EN 300 468, 5.2.1.
import { uint16At } from "../bytes.ts";
import { type Descriptor, type DescriptorLoop, findDescriptor, readDescriptorLoop } from "./descriptors.ts";
import { type LogicalChannel, parseLogicalChannels } from "./logical_channels.ts";

export const NIT_PID = 0x0010;
export const NIT_ACTUAL_TABLE_ID = 0x40;
export const NIT_OTHER_TABLE_ID = 0x41;
const TRANSPORT_STREAM_LOOP_LENGTH_BYTES = 2;
// Offsets in a multiplex's entry, which opens with its transport_stream_id.
const ORIGINAL_NETWORK_ID_AT = 2;
const TRANSPORT_DESCRIPTORS_LENGTH_AT = 4;
const ENTRY_BYTES = 6;
/** It opens with remote_control_key_id. */
const ISDB_TS_INFORMATION_DESCRIPTOR = 0xcd;

/** What a network says about one of its multiplexes. */
export interface NetworkEntry {
  transportStreamId: number;
  originalNetworkId: number;
  /** Among them, those that say how to tune to it. */
  descriptors: Descriptor[];
  /** By service id. */
  logicalChannels: Map<number, LogicalChannel>;
  /** The broadcaster's button on the remote control. It means this in ISDB only. */
  remoteControlKey?: number;
}

/** Each section of a NIT stands alone, so one that is missed costs only its own entries. */
export function parseNitSection(body: Uint8Array): NetworkEntry[] {
  const entries: NetworkEntry[] = [];
  const networkDescriptors: DescriptorLoop = readDescriptorLoop(body, 0);
  for (
    let at: number = networkDescriptors.end + TRANSPORT_STREAM_LOOP_LENGTH_BYTES;
    at + ENTRY_BYTES <= body.length;
  ) {
    const { descriptors, end }: DescriptorLoop = readDescriptorLoop(
      body,
      at + TRANSPORT_DESCRIPTORS_LENGTH_AT,
    );
    entries.push({
      transportStreamId: uint16At(body, at),
      originalNetworkId: uint16At(body, at + ORIGINAL_NETWORK_ID_AT),
      descriptors,
      logicalChannels: parseLogicalChannels(descriptors),
      remoteControlKey: findDescriptor(descriptors, ISDB_TS_INFORMATION_DESCRIPTOR)?.[0],
    });
    at = end;
  }
  return entries;
}
