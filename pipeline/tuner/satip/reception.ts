// What arrives for one tuning: it drops what is left of the multiplex before, and hands the rest to the subscribers.
import { Buffer } from "node:buffer";
import type { SubscriberPipe } from "../../network/subscriber_pipe.ts";
import type { RtpPacket } from "../../transport/rtp/rtp_packet.ts";
import { hasContent, MultiplexTables } from "./multiplex_tables.ts";
import type { SignalReport } from "./signal_report.ts";

/** A server has emptied its buffers this long after it has accepted a retune. */
const LEFTOVER_MS = 1000;

export class Reception {
  readonly pipes: Set<SubscriberPipe> = new Set();
  tables: MultiplexTables;
  report: SignalReport | undefined;
  /** The multiplex before, while its packets may still come. */
  #leftover: { identity: string; untilMs: number } | undefined;

  constructor(private readonly onTablesChanged: () => void) {
    this.tables = new MultiplexTables(onTablesChanged);
  }

  /** For a session that is retuned. Nothing is taken until `retuned`, and then not until another PAT comes. */
  follow(before: Reception | undefined): void {
    const identity = before && (before.#leftover?.identity ?? before.tables.identity);
    this.#leftover = identity === undefined ? undefined : { identity, untilMs: Infinity };
  }

  retuned(): void {
    if (this.#leftover) this.#leftover.untilMs = performance.now() + LEFTOVER_MS;
  }

  /** Whether any of them was of this multiplex. */
  push(packets: RtpPacket[]): boolean {
    const payloads = packets.map(({ payload }) => payload).filter((payload) => this.#accepts(payload));
    if (!payloads.length) return false;
    const bytes = Buffer.concat(payloads) as Uint8Array<ArrayBuffer>;
    for (const pipe of this.pipes) pipe.push(bytes);
    return payloads.some(hasContent);
  }

  #accepts(payload: Uint8Array): boolean {
    this.tables.push(payload);
    if (!this.#leftover) return payload.length > 0;
    const { identity = this.#leftover.identity } = this.tables;
    if (identity === this.#leftover.identity && performance.now() < this.#leftover.untilMs) return false;
    this.#leftover = undefined;
    this.onTablesChanged();
    return true;
  }
}
