// A channel scan that saves its result where the settings say. Loaded only when one is asked for.
import type { ScanEvents } from "../../pipeline/scan/scan_multiplexes.ts";
import type { Candidate } from "../../pipeline/scan/scan_queue.ts";
import type { TunerManager } from "../../pipeline/tuner/tuner_manager.ts";
import { prepareOutput, saveScan } from "../channels/scan/save_scan.ts";
import { type ChannelScan, scanChannels } from "../channels/scan/scan_channels.ts";
import { type Configuration, scannedListPath, tunerSetupOf } from "../settings/load_settings.ts";

export interface CoreScanOptions extends ScanEvents {
  /** Awaited once the list is known to be writable, before any tuning. A viewer frees its tuner here. */
  beforeTuning?: () => Promise<void>;
  /** The id of the one network device to scan with. */
  server?: string;
}

export interface CoreScan extends ChannelScan {
  /** What was found is now the channel list. */
  isNewList: boolean;
}

/** The service may not write among its settings, so the default list falls back to the state folder. */
async function writableListPath({ channels, channelsNamed, state_dir }: Configuration): Promise<string> {
  try {
    await prepareOutput(channels);
    return channels;
  } catch (error) {
    if (channelsNamed) throw error;
    await prepareOutput(scannedListPath(state_dir));
    return scannedListPath(state_dir);
  }
}

/** `listPath` is null if nothing was found, or if it was saved beside the list and not over it. */
export async function scanAndSave(
  candidates: readonly Candidate[],
  configuration: Configuration,
  tuners: TunerManager,
  { beforeTuning, ...events }: CoreScanOptions,
): Promise<{ scan: ChannelScan; listPath: string | null }> {
  const path = await writableListPath(configuration);
  await beforeTuning?.();
  const scan = await scanChannels(candidates, {
    ...events,
    tuners,
    adapter: configuration.adapter,
    setup: tunerSetupOf(configuration),
    characterSet: configuration.character_set,
  });
  if (!scan.channels.length) return { scan, listPath: null };
  const saved = await saveScan(path, scan, /\.m3u8?$/i.test(path) ? "m3u" : "dvbv5");
  return { scan, listPath: saved.path === path ? path : null };
}
