// What a tuner reads of its own multiplex.
import type { DvbDevice } from "../../../ffi/dvb/device.ts";
import { becomesReady, Errno, read } from "../../../ffi/libc.ts";
import { type Packet, PACKET_BYTES } from "../../transport/packets/packet.ts";
import { PacketReader } from "../../transport/packets/packet_reader.ts";
import { PAT_PID } from "../../transport/tables/pat.ts";
import { ServiceTables } from "../../transport/tables/service_tables.ts";
import { newTransportCounts } from "../../transport/transport_counts.ts";
import type { MultiplexIds } from "./multiplex_check.ts";

export const READ_BYTES = 512 * PACKET_BYTES;
/** A multiplex that has sent this many PATs has sent something else too. */
const PATS_WITHOUT_OTHERS = 3;

/** Whole packets, until `signal` or until the device has gone. Each chunk is valid until the next. */
export async function* readDemux(demux: DvbDevice, signal: AbortSignal): AsyncIterable<Uint8Array> {
  const buffer = new Uint8Array(READ_BYTES);
  while (await becomesReady(demux.fd, "read", signal)) {
    const count = read(demux.fd, buffer);
    if (count > 0) yield buffer.subarray(0, count);
    else if (count !== -Errno.EAGAIN && count !== -Errno.EOVERFLOW) return;
  }
}

/** Tables, and the function that feeds them. */
export function tableReader(onChange: () => void = () => {}): [ServiceTables, (bytes: Uint8Array) => void] {
  const counts = newTransportCounts();
  const tables = new ServiceTables(counts, { onTablesChanged: onChange, onPidRedefined(): void {} });
  const packets = new PacketReader(counts, { onPacket: (packet: Packet) => tables.push(packet) });
  const push = (bytes: Uint8Array): void => {
    // A demux gives aligned packets, and waiting for several to confirm that would take several PATs.
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
      packets.onAligned(bytes, view, at);
    }
  };
  return [tables, push];
}

/** Waits for a PAT. Undefined after `signal`. */
export async function readPat(
  demux: DvbDevice,
  signal: AbortSignal,
): Promise<{ ids: MultiplexIds; tables: ServiceTables } | undefined> {
  const [tables, push] = tableReader();
  for await (const chunk of readDemux(demux, signal)) {
    push(chunk);
    const { transportStreamId, services } = tables;
    if (transportStreamId === undefined) continue;
    return { ids: { transportStreamId, serviceIds: services.map(({ id }) => id) }, tables };
  }
}

/**
 * Whether asking for the whole multiplex gives more than the PAT, which someone must be asking for by name, and
 * the other `namedPids`. Undefined after `signal`.
 */
export async function givesWholeMultiplex(
  demux: DvbDevice,
  namedPids: ReadonlySet<number>,
  signal: AbortSignal,
): Promise<boolean | undefined> {
  let pats = 0;
  for await (const chunk of readDemux(demux, signal)) {
    for (let at = 0; at + PACKET_BYTES <= chunk.length; at += PACKET_BYTES) {
      const pid = (chunk[at + 1] & 0x1f) << 8 | chunk[at + 2];
      if (pid !== PAT_PID && !namedPids.has(pid)) return true;
      const startsSection = chunk[at + 1] & 0x40;
      if (pid === PAT_PID && startsSection) pats++;
    }
    if (pats >= PATS_WITHOUT_OTHERS) return false;
  }
}
