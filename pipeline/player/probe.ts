import { toYagiError } from "../base/to_yagi_error.ts";
import { readChunks } from "../source/stream_reader.ts";
import type { TunersOption } from "../source/default_tuners.ts";
import { subscribeSource } from "../source/subscribe_source.ts";
import type { Source } from "../types/source.ts";
import { MultiplexProbe } from "../transport/multiplex_probe.ts";
import type { Service } from "../transport/service.ts";
import type { CharacterSet } from "../transport/text.ts";
import type { TransportCounts } from "../transport/transport_counts.ts";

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
  /** For broadcasters who name the wrong character set. */
  characterSet?: CharacterSet;
}

/** @internal */
export interface ApplianceOptions extends TunersOption {
  /** Told what is awaited. */
  onNotice?: (message: string) => void;
}

const LIVE_SECONDS = 10;

/**
 * Lists the services and streams of a source, or of the file at a path. It loads no FFmpeg library.
 *
 * @throws {YagiError} if the source cannot be read or is no transport stream.
 *
 * @example List the services of a file
 * ```ts
 * import { probe } from "@yagi/yagi";
 *
 * const { services } = await probe("multiplex.m2t");
 * for (const { id, name } of services) console.log(id, name);
 * ```
 */
export function probe(source: Source | string, options?: ProbeOptions): Promise<ProbeResult>;
/** @internal The appliance shares its tuners with the probe. */
export function probe(
  source: Source | string,
  options: ProbeOptions & ApplianceOptions,
): Promise<ProbeResult>;
export async function probe(
  source: Source | string,
  { seconds, characterSet, tuners, onNotice }: ProbeOptions & ApplianceOptions = {},
): Promise<ProbeResult> {
  try {
    await using subscription = await subscribeSource(source, { tuners, onNotice });
    const endless = typeof source !== "string" && source.kind !== "file";
    const limitSeconds = seconds ?? (endless ? LIVE_SECONDS : undefined);
    const deadline = limitSeconds === undefined
      ? undefined
      : AbortSignal.timeout(Math.ceil(limitSeconds * 1000));
    const multiplex = new MultiplexProbe({ characterSet });
    for await (const chunk of readChunks(subscription.streamHandle, deadline)) {
      multiplex.push(chunk);
      if (endless && seconds === undefined && multiplex.complete) break;
    }
    return multiplex.end();
  } catch (error) {
    throw toYagiError(error);
  }
}
