import { toYagiError } from "../base/to_yagi_error.ts";
import { readChunks } from "../source/stream_reader.ts";
import type { TunersOption } from "../source/default_tuners.ts";
import { subscribeSource } from "../source/subscribe_source.ts";
import type { Source } from "../types/source.ts";
import { MultiplexProbe } from "../transport/multiplex_probe.ts";
import type { CharacterSet } from "../transport/text.ts";
import { joinBytes } from "../transport/bytes.ts";
import { containerOf, needsLongerHead } from "../source/container/signatures.ts";
import type { ProbeResult } from "./probe_result.ts";

export type { ProbeResult };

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

async function readHead(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  let head: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    head = joinBytes([head, chunk]);
    if (!needsLongerHead(head)) break;
  }
  return head;
}

/**
 * Lists the services and streams of a source, or of the file at a path. A transport stream loads no FFmpeg library.
 *
 * @throws {YagiError} if the source cannot be read or is in no format that Yagi plays.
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
    const { streamHandle } = subscription;
    const head = await readHead(readChunks(streamHandle, deadline));
    const rest = readChunks(streamHandle, deadline);
    const container = containerOf(head);
    if (container) {
      const { probeContainer } = await import("./probe_container.ts");
      const path = !endless && Deno.statSync(streamHandle.name).isFile ? streamHandle.name : null;
      return await probeContainer(container, path, head, rest);
    }
    const isDone = (): boolean => endless && seconds === undefined && multiplex.complete;
    multiplex.push(head);
    if (isDone()) return multiplex.end();
    for await (const chunk of rest) {
      multiplex.push(chunk);
      if (isDone()) break;
    }
    return multiplex.end();
  } catch (error) {
    throw toYagiError(error);
  }
}
