import { explain } from "./explain.ts";
import { openSource } from "./source/open_source.ts";
import { END_OF_STREAM, READ_BYTES, type Source } from "./source/source.ts";
import { MultiplexProbe } from "./transport/multiplex_probe.ts";
import type { Service } from "./transport/service.ts";
import type { TransportCounts } from "./transport/transport_counts.ts";

/** What a transport stream holds. */
export interface ProbeResult {
  /** 188, 192 or 204. */
  packetBytes: number;
  /** In the order of the programme association table. */
  services: Service[];
  /** How much was read, and how much of it was damaged. */
  errors: TransportCounts;
}

/** How long {@linkcode probe} reads. */
export interface ProbeOptions {
  /** By default a file is read to its end, and a tuner or a pipe until its tables are in, for ten seconds at most. */
  seconds?: number;
}

const LIVE_SECONDS = 10;
/** Reading blocks, so other work on the thread gets a turn this often. */
const TURN_MS = 50;

/**
 * Lists the services and streams of a source, or of the file at a path. It loads no FFmpeg library.
 *
 * @throws {YagiError} if the source cannot be read or is no transport stream.
 */
export async function probe(source: Source | string, { seconds }: ProbeOptions = {}): Promise<ProbeResult> {
  try {
    const named: Source = typeof source === "string" ? { kind: "file", path: source } : source;
    using opened = openSource(named);
    const endless = named.kind !== "file";
    const untilMs = performance.now() + 1000 * (seconds ?? (endless ? LIVE_SECONDS : Infinity));
    const multiplex = new MultiplexProbe();
    const chunk = new Uint8Array(READ_BYTES);
    let turnMs = performance.now();
    while (performance.now() < untilMs && !(endless && seconds === undefined && multiplex.complete)) {
      const count = opened.read(chunk);
      if (count === END_OF_STREAM) break;
      multiplex.push(chunk.subarray(0, count));
      if (performance.now() - turnMs < TURN_MS) continue;
      await new Promise((resolve) => setTimeout(resolve));
      turnMs = performance.now();
    }
    return multiplex.end();
  } catch (error) {
    throw explain(error);
  }
}
