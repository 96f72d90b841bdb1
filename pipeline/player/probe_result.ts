import type { Service } from "../transport/service.ts";
import type { TransportCounts } from "../transport/transport_counts.ts";

/** What a source holds. */
export interface ProbeResult {
  /** 188, 192 or 204; 0 if it is not a transport stream. */
  packetBytes: number;
  /** In the order of the programme association table. */
  services: Service[];
  /** How much was read, and how much of it was damaged. */
  errors: TransportCounts;
  /** Only if it is not a transport stream. Null if the container does not say. */
  durationSeconds?: number | null;
}
