// Reads variables by the control protocol, for what older firmware does not tell over HTTP.
import { Buffer } from "node:buffer";
import { connect } from "node:net";
import {
  decodePacket,
  encodePacket,
  HDHOMERUN_PORT,
  MAX_PACKET_BYTES,
  packetBytes,
  PacketType,
  Tag,
  textOf,
} from "./packet.ts";

/** Such as "/tuner0/status". Null if the device has no such variable, or does not answer before `signal`. */
export async function readVariable(host: string, name: string, signal: AbortSignal): Promise<string | null> {
  if (signal.aborted) return null;
  const socket = connect({ host: host.replace(/^\[(.*)\]$/, "$1"), port: HDHOMERUN_PORT });
  const abort = (): void => void socket.destroy();
  signal.addEventListener("abort", abort);
  try {
    const value = new TextEncoder().encode(`${name}\0`);
    socket.write(encodePacket({ type: PacketType.getSetRequest, items: [[Tag.name, value]] }));
    let received = Buffer.alloc(0);
    for await (const chunk of socket) {
      received = Buffer.concat([received, chunk]);
      if (received.length >= Math.min(packetBytes(received), MAX_PACKET_BYTES)) break;
    }
    const reply = decodePacket(received);
    return reply?.type === PacketType.getSetReply ? textOf(reply, Tag.value) ?? null : null;
  } catch {
    return null;
  } finally {
    signal.removeEventListener("abort", abort);
    socket.destroy();
  }
}
