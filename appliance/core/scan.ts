// A channel scan that saves its result where the settings say. Loaded only when one is asked for.
import type { ScanEvents } from "../../pipeline/scan/scan_multiplexes.ts";
import type { Candidate } from "../../pipeline/scan/scan_queue.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import { type ChannelScan, scanChannels } from "../channels/scan/scan_channels.ts";
import { type Configuration, tunerSetupOf } from "../settings/load_settings.ts";
import { type AdoptedScan, adoptScan, scanDestination } from "./adopt_scan.ts";

export interface CoreScanOptions extends ScanEvents {
  /** Awaited once the list is known to be writable, before any tuning. A viewer frees its tuner here. */
  beforeTuning?: () => Promise<void>;
  /** The id of the one network device to scan with. */
  server?: string;
}

export type CoreScan = ChannelScan & Omit<AdoptedScan, "saved">;

export async function scanAndSave(
  candidates: readonly Candidate[],
  configuration: Configuration,
  tuners: TunerManager,
  { beforeTuning, ...events }: CoreScanOptions,
): Promise<CoreScan> {
  const destination = await scanDestination(configuration);
  await beforeTuning?.();
  const scan = await scanChannels(candidates, {
    ...events,
    tuners,
    adapter: configuration.adapter,
    setup: tunerSetupOf(configuration),
    characterSet: configuration.character_set,
  });
  if (!scan.channels.length) return { ...scan, isNewList: false };
  const format = /\.m3u8?$/i.test(destination.path) ? "m3u" : "dvbv5";
  const { saved: _, ...adopted } = await adoptScan(configuration, destination, scan, format);
  return { ...scan, ...adopted };
}
