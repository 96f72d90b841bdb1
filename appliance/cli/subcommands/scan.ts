import { resolve } from "node:path";
import { YagiError } from "../../../pipeline/base/errors.ts";
import type { ScanProgress } from "../../../pipeline/scan/scan_multiplexes.ts";
import { formatForFile, LIST_FORMATS, type ListFormat } from "../../channels/write_channels.ts";
import type { Options } from "../../base/options.ts";
import { printJson, say } from "../../base/terminal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseChoice } from "../../base/values.ts";
import { RECEPTIONS } from "../../channels/scan/band_plans.ts";
import { initialCandidates, parsePosition, type TableOptions } from "../../channels/scan/initial_table.ts";
import { prepareOutput, type SavedScan, saveScan } from "../../channels/scan/save_scan.ts";
import { type ChannelScan, scanChannels } from "../../channels/scan/scan_channels.ts";
import { type Configuration, loadSettings, tunerSetupOf } from "../../settings/load_settings.ts";
import { rememberNetworkTuners } from "../../settings/network_tuners.ts";
import { discoverIfNoTuner } from "../../channels/scan/find_tuners.ts";
import { adoptScan, type ScanChanges, scanDestination } from "../../core/adopt_scan.ts";
import { StopSignal } from "../../base/stop_signal.ts";

const MAX_NAMES_SHOWN = 4;
const MAX_CHANGES_SHOWN = 20;

type Saved = SavedScan & { changes?: ScanChanges };
type Save = (scan: ChannelScan) => Promise<Saved>;

const counted = (count: number, one: string, many: string = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

function outcomeText(outcome: ScanProgress["outcome"]): string {
  if (outcome === "no-signal") return "no signal";
  if (outcome === "unsupported") return "no tuner can receive it";
  const names = outcome.services.flatMap(({ name }) => name ?? []);
  const shown = [...names.slice(0, MAX_NAMES_SHOWN), ...names.length > MAX_NAMES_SHOWN ? ["..."] : []];
  return counted(outcome.services.length, "service") + (shown.length ? ` (${shown.join(", ")})` : "") +
    (outcome.cnrDb === null ? "" : `, ${outcome.cnrDb.toFixed(1)} dB`);
}

function showProgress({ tuning, outcome, finished, total }: ScanProgress): void {
  const polarisation = tuning.polarisation ? ` ${tuning.polarisation[0]}` : "";
  const megahertz = Math.round(tuning.frequencyHz / 1e3) / 1e3;
  say(`[${finished}/${total}] ${megahertz} MHz${polarisation}: ${outcomeText(outcome)}`);
}

function tableOptions({ reception, satellite }: Options): TableOptions {
  const orbitalDegrees = satellite === undefined ? undefined : parsePosition(satellite);
  if (satellite !== undefined && orbitalDegrees === undefined) {
    throw new UsageError(`--satellite cannot be "${satellite}": give a position such as 19.2E or 5W`);
  }
  return {
    reception: reception === undefined ? undefined : parseChoice("--reception", reception, RECEPTIONS),
    orbitalDegrees,
    onNotice: say,
  };
}

function reportChanges({ added, gone, timers }: ScanChanges): void {
  for (const [word, channels] of [["New", added], ["Gone", gone]] as const) {
    const names = channels.slice(0, MAX_CHANGES_SHOWN).map(({ name }) => name).join(", ");
    const more = channels.length - MAX_CHANGES_SHOWN;
    if (channels.length) say(`${word}: ${names}${more > 0 ? ` and ${more} more` : ""}`);
  }
  if (!added.length && !gone.length) say("No channel is new or gone");
  for (const { id, title, channel } of timers) {
    say(`Timer ${id} ("${title}") cannot record, as ${channel} has gone: set it on another channel`);
  }
}

/** Fails now, and not after the scan, if there is nowhere to save it. */
async function prepareSaving(settings: Configuration, { output, to }: Options): Promise<Save> {
  const formatOf = (path: string): ListFormat => parseChoice("--to", to ?? formatForFile(path), LIST_FORMATS);
  if (output !== undefined) await prepareOutput(output);
  if (output !== undefined && resolve(output) !== resolve(settings.channels)) {
    return (scan) => saveScan(output, scan, formatOf(output));
  }
  const destination = output === undefined ? await scanDestination(settings) : { path: output };
  return async (scan) => {
    const own = settings.channels;
    const { saved, changes, isNewList } = await adoptScan(
      settings,
      destination,
      scan,
      formatOf(destination.path),
    );
    if (isNewList && destination.path !== own) {
      say(
        `${own} is left as it is, and ${
          destination.isBeside ? "what it lacks follows it" : "the scan is used in its place"
        }: -o overwrites a file`,
      );
    }
    return { ...saved, changes };
  };
}

function report({ channels, multiplexes, complete }: ChannelScan, saved: Saved, json?: boolean): void {
  saved.losses.forEach((loss) => say(loss));
  const radio = channels.filter(({ radio }) => radio).length;
  const scrambled = channels.filter(({ scrambled }) => scrambled).length;
  say(
    `Saved ${counted(channels.length, "channel")} (${radio} radio, ${scrambled} scrambled)` +
      (multiplexes.length ? ` from ${counted(multiplexes.length, "multiplex", "multiplexes")}` : "") +
      ` in ${saved.path}` +
      (saved.backup ? `; the old list is ${saved.backup}` : ""),
  );
  if (saved.changes) reportChanges(saved.changes);
  if (!json) return;
  printJson({
    output: saved.path,
    complete,
    ...saved.changes && { changes: saved.changes },
    channels: channels.map(({ tuning, ...rest }) => ({
      ...rest,
      system: tuning?.system,
      frequencyHz: tuning?.frequencyHz,
      tuning,
    })),
  });
}

/** Takes the channels that an HDHomeRun has found by itself. */
async function saveLineup(
  settings: Configuration,
  save: Save,
  json?: boolean,
): Promise<void> {
  const { findNetworkDevices } = await import("../../channels/scan/network_devices.ts");
  const { lineupChannels } = await import("../../channels/scan/device_lineup.ts");
  const device = (await findNetworkDevices(settings)).find(({ protocol }) => protocol === "hdhomerun");
  if (!device) {
    throw new YagiError(
      "no-device",
      "No HDHomeRun answers: check that it is on, or give its address with --network-tuner",
    );
  }
  say(`Reading the line-up of ${device.name} at ${new URL(device.address).host}`);
  using stop = new StopSignal();
  const channels = await lineupChannels(device, {
    signal: stop.signal,
    onProgress: ({ percent, found }) => say(`[${percent}%] It is scanning: ${counted(found, "channel")}`),
  }).catch((error) => {
    throw stop.signal.aborted ? new YagiError("failed", "The scan was interrupted: run it again") : error;
  });
  await rememberNetworkTuners(settings, [device]);
  const scan = { channels, multiplexes: [], complete: true };
  report(scan, await save(scan), json);
}

export async function scanCommand(words: string[], options: Options): Promise<void> {
  if (!words.length) {
    throw new UsageError(`"scan" needs a country or a tuning table, as in "yagi scan Finland"`);
  }
  if (options.output === "-") throw new UsageError("-o needs a file; --json prints the channels");
  const settings = await loadSettings(options);
  const path = options.output ?? settings.channels;
  if (options.to !== undefined) parseChoice("--to", options.to, LIST_FORMATS);
  if (/^hdhomerun$/i.test(words.join(" "))) {
    return saveLineup(settings, await prepareSaving(settings, options), options.json);
  }
  const candidates = await initialCandidates(words.join(" "), tableOptions(options));
  const save = await prepareSaving(settings, options);
  const discovered = await discoverIfNoTuner(settings, candidates.flatMap(({ tunings }) => tunings));
  for (const { name, address } of discovered) {
    say(`Found the network tuner ${name} at ${new URL(address).host}`);
  }
  const networkTuners = [
    ...settings.networkTuners ?? [],
    ...discovered.map(({ address, id }) => ({ address, id })),
  ];

  using stop = new StopSignal();
  const scan = await scanChannels(candidates, {
    adapter: settings.adapter,
    setup: tunerSetupOf({ ...settings, networkTuners }),
    characterSet: settings.character_set,
    signal: stop.signal,
    onProgress: showProgress,
    onNotice: say,
  });
  const saved = scan.channels.length ? await save(scan) : undefined;
  if (saved && discovered.length) await rememberNetworkTuners(settings, discovered);
  if (saved) report(scan, saved, options.json);
  if (scan.failure) throw scan.failure;
  const untouched = saved?.path === path ? "" : `, and ${path} is untouched`;
  if (!scan.complete) {
    throw new YagiError("failed", `The scan was interrupted${untouched}: run it again for the rest`);
  }
  if (!saved) {
    throw new YagiError(
      "no-signal",
      `No channels were found${untouched}: check the aerial with "yagi signal", or try another table`,
    );
  }
}
