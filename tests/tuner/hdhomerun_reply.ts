// An HDHomeRun's reply to discovery, which Yagi only reads.
import { encodePacket, PacketType, Tag } from "../../pipeline/tuner/hdhomerun/packet.ts";

export function encodeDiscoverReply({ deviceId, tunerCount, baseUrl, lineupUrl }) {
  return encodePacket({
    type: PacketType.discoverReply,
    items: [
      [Tag.deviceType, Uint8Array.of(0, 0, 0, 1)],
      [Tag.deviceId, Uint8Array.fromHex(deviceId)],
      [Tag.tunerCount, Uint8Array.of(tunerCount)],
      [Tag.baseUrl, new TextEncoder().encode(baseUrl)],
      [Tag.lineupUrl, new TextEncoder().encode(lineupUrl)],
    ],
  });
}
