// The commands that set reception up: the choices, scans, the signal meter and the checks.
import type { Candidate } from "../../pipeline/scan/scan_queue.ts";
import type { TunerSource } from "../../pipeline/types/source.ts";
import { sourceOfChannel } from "../channels/resolve_source.ts";
import type { Core } from "../core/core.ts";
import { tunerSetupOf } from "../settings/load_settings.ts";
import type { DoctorFinding, ScanStatus, SetupResult } from "./api_types.ts";
import { channelNumbered } from "./channel_commands.ts";
import type { EventBus } from "./event_bus.ts";
import { type Command, command, type RunOptions } from "./registry.ts";
import { CommandError, type ScanResult } from "./results.ts";
import { ScanJob } from "./scan_job.ts";
import type { Arguments } from "./schemas.ts";
import { SignalMeter } from "./signal_meter.ts";

export interface SetupHooks {
  /** Takes the progress of scans. */
  events?: EventBus;
  /** A viewer gives up its tuner here. */
  beforeScan?: () => Promise<void>;
  /** A scan that nobody waits for has ended. A viewer plays again here. */
  afterScan?: (status: ScanStatus) => void;
  /** Without it there is no command "doctor". */
  doctor?: () => Promise<DoctorFinding[]>;
  /** How long the signal meter keeps its tuner after a reading. */
  meterHoldMs?: number;
}

async function candidatesFor(
  args: Extract<Arguments<"scan">, { table: string } | { country: string }>,
): Promise<Candidate[]> {
  if ("table" in args) {
    return (await import("../channels/scan/initial_table.ts")).initialCandidates(args.table);
  }
  return (await import("../channels/scan/band_plans.ts")).bandPlan(args.country, args.reception);
}

async function takeLineup(core: Core, device: string, { signal, onEvent }: RunOptions): Promise<ScanResult> {
  const { addDeviceLineup } = await import("../core/device_lineup.ts");
  onEvent?.({ code: "scan-started" });
  try {
    const added = await addDeviceLineup(core.configuration, device, {
      signal,
      onProgress: ({ percent, found }) => onEvent?.({ code: "lineup-progress", percent, found }),
    });
    return { outcome: "saved", ...added };
  } catch (error) {
    if (signal?.aborted) return { outcome: "stopped" };
    throw error;
  }
}

async function scan(
  core: Core,
  hooks: SetupHooks,
  args: Arguments<"scan">,
  { signal, onEvent }: RunOptions,
): Promise<ScanResult> {
  if (!("table" in args || "country" in args)) return takeLineup(core, args.device, { signal, onEvent });
  const candidates = await candidatesFor(args);
  onEvent?.({ code: "scan-started" });
  const { channels, isNewList, failure, changes, firstChannel } = await core.scan(candidates, {
    signal,
    server: args.device,
    beforeTuning: hooks.beforeScan,
    onProgress: (progress) => onEvent?.({ code: "scan-progress", progress }),
  });
  if (isNewList) {
    return {
      outcome: "saved",
      channels: channels.length,
      firstChannel: firstChannel!,
      ...changes && { changes },
    };
  }
  if (signal?.aborted) return { outcome: "stopped" };
  throw failure ?? new CommandError(
    "no-channels-found",
    "No channels were found: check the aerial and its cable, or try another kind of reception",
  );
}

async function tablesById(): Promise<Map<string, { kind: string; name: string; path: string }>> {
  const { installedTables } = await import("../channels/scan/initial_table.ts");
  return new Map((await installedTables()).map((table) => [`${table.kind}/${table.name}`, table]));
}

/** Only an installed table will do, so that no caller can have another file read. */
async function pathOfTable(wanted: string): Promise<string> {
  const tables = await tablesById();
  const table = tables.get(wanted) ?? tables.values().find(({ name }) => name === wanted);
  if (table) return table.path;
  throw new CommandError("bad-argument", `There is no tuning table "${wanted}": "setup" lists them`);
}

async function choices({ configuration, tuners, lists }: Core): Promise<SetupResult> {
  const { countryCodes, likelyCountry, receptionOf } = await import("../channels/scan/receptions.ts");
  const { listTuners } = await import("../../pipeline/tuner/list_tuners.ts");
  const wanted = { adapter: configuration.adapter, setup: tunerSetupOf(configuration) };
  // "doctor" says what is wrong with a tuner.
  const frontends = await listTuners(tuners, wanted).catch(() => []);
  if (!lists.sources.length) await lists.loadKept();
  const countries = countryCodes();
  return {
    countries,
    likelyCountry: likelyCountry(countries) ?? null,
    tables: [...await tablesById()].map(([id, { kind, name }]) => ({
      id,
      name,
      reception: kind === "dvb-s" ? "satellite" : kind === "dvb-c" ? "cable" : "terrestrial",
    })),
    receptions: [...new Set(frontends.flatMap(({ systems }) => systems.map(receptionOf)))],
    channels: lists.lineup.length,
  };
}

async function measured(
  core: Core,
  args: Arguments<"signal">,
): Promise<{ source: TunerSource; tunings: number }> {
  const { configuration } = core;
  if ("channel" in args) {
    const channel = await channelNumbered(core, args.channel);
    const { source } = sourceOfChannel(channel, configuration);
    if (source.kind === "tuner") return { source, tunings: 1 };
    throw new CommandError(
      "unsupported",
      `"${channel.name}" comes over the network: name a channel of a tuner`,
    );
  }
  const candidates = await candidatesFor({ table: await pathOfTable(args.table) });
  const tuning = candidates[args.index ?? 0]?.tunings[0];
  if (!tuning) throw new CommandError("bad-argument", `That table has only ${candidates.length} tunings`);
  return {
    source: { kind: "tuner", tuning, adapter: configuration.adapter, setup: tunerSetupOf(configuration) },
    tunings: candidates.length,
  };
}

export function setupCommands(core: Core, hooks: SetupHooks): Command[] {
  const { events, doctor } = hooks;
  const job = new ScanJob((scan) => events?.publish({ type: "scan", scan }));
  const meter = new SignalMeter(core.tuners, hooks.meterHoldMs);
  let isClosing = false;
  core.beforeClose(() => {
    isClosing = true;
    return Promise.all([job.cancel(), meter.release()]);
  });
  const start = (target: Arguments<"scan">, options?: RunOptions): ReturnType<ScanJob["start"]> =>
    job.start(async (own) => {
      await meter.release();
      return scan(core, hooks, target, own);
    }, options);
  let examining: Promise<DoctorFinding[]> | null = null;
  return [
    command("setup", "core", "the countries, tuning tables and kinds of reception", () => choices(core)),
    command(
      "scan",
      "core",
      "stop playing, find channels and save them",
      async (target, options) => (await start(target, options)).result,
    ),
    command(
      "scanning",
      "core",
      "start a scan in the background, ask how it goes, or cancel it",
      async (args) => {
        if (args.action === "cancel") await job.cancel();
        if (args.action === "start") {
          const { target } = args;
          const { result } = await start(
            "table" in target ? { ...target, table: await pathOfTable(target.table) } : target,
          );
          // A failure is in the status.
          result.catch(() => {}).then(() => isClosing || hooks.afterScan?.(job.status));
        }
        return { scan: job.status };
      },
    ),
    command(
      "signal",
      "core",
      "measure the signal of a channel, or of a table's tuning",
      async (args, options) => {
        const { source, tunings } = await measured(core, args);
        if (job.status.state === "running") {
          throw new CommandError(
            "busy",
            "A scan has the tuners: wait for it",
          );
        }
        return { ...await meter.read(source, options.signal), tunings };
      },
    ),
    ...doctor
      ? [command("doctor", "core", "check the lists, the tuners and the disks", async () => ({
        findings: await (examining ??= doctor().finally(() => examining = null)),
      }))]
      : [],
  ];
}
