import { receiveMultiplex, type ReceiveOptions } from "../../../pipeline/scan/receive_multiplex.ts";
import {
  type MultiplexScan,
  type Receivers,
  type ScanEvents,
  scanMultiplexes,
} from "../../../pipeline/scan/scan_multiplexes.ts";
import type { Candidate } from "../../../pipeline/scan/scan_queue.ts";
import { defaultTuners } from "../../../pipeline/source/default_tuners.ts";
import { listTuners } from "../../../pipeline/tuner/list_tuners.ts";
import type { Channel } from "../channel.ts";
import { listServices } from "./list_services.ts";

export type ScanOptions = ScanEvents & ReceiveOptions;

export interface ChannelScan extends MultiplexScan {
  channels: Channel[];
}

/**
 * Finds the channels on `candidates` and on all that their NITs lead to. It prints and writes nothing. An abort or
 * a failure on the way still gives what was found.
 *
 * @example
 * const { channels, complete } = await scanChannels(await initialCandidates("Finland"), { signal, onProgress });
 */
export async function scanChannels(
  candidates: readonly Candidate[],
  options: ScanOptions = {},
): Promise<ChannelScan> {
  const frontends = await listTuners(options.tuners ?? defaultTuners, options);
  const receivers: Receivers = {
    count: new Set(frontends.map(({ adapter, demux }) => `${adapter}/${demux}`)).size,
    receive: (tuning, isInKnownNetwork, signal, isGuess) =>
      receiveMultiplex(tuning, isInKnownNetwork, { ...options, signal }, isGuess),
  };
  const scan = await scanMultiplexes(candidates, receivers, options);
  return { ...scan, channels: listServices(scan.multiplexes) };
}
