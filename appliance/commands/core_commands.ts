// The commands for tuners, the channel list and the library of recordings. They need no viewer.
import { resolve } from "node:path";
import type { Candidate } from "../../pipeline/scan/scan_queue.ts";
import type { Core } from "../core/core.ts";
import { type Command, command, type RunOptions } from "./registry.ts";
import { CommandError, type ScanResult } from "./results.ts";
import type { Arguments } from "./schemas.ts";
import { sourceCommands } from "./source_commands.ts";

export interface ViewerHooks {
  /** A viewer gives up its tuner here. */
  beforeScan?: () => Promise<void>;
  /** A viewer that is playing this recording stops here. */
  beforeDelete?: (path: string) => Promise<unknown>;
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
  hooks: ViewerHooks,
  args: Arguments<"scan">,
  { signal, onEvent }: RunOptions,
): Promise<ScanResult> {
  if (!("table" in args || "country" in args)) return takeLineup(core, args.device, { signal, onEvent });
  const candidates = await candidatesFor(args);
  onEvent?.({ code: "scan-started" });
  const { channels, isNewList, failure } = await core.scan(candidates, {
    signal,
    server: args.device,
    beforeTuning: hooks.beforeScan,
    onProgress: (progress) => onEvent?.({ code: "scan-progress", progress }),
  });
  if (isNewList) {
    const first = channels.find(({ scrambled, radio }) => !scrambled && !radio) ?? channels[0];
    return { outcome: "saved", channels: channels.length, firstChannel: first.number };
  }
  if (signal?.aborted) return { outcome: "stopped" };
  throw failure ?? new CommandError(
    "no-channels-found",
    "No channels were found: check the aerial and its cable, or try another kind of reception",
  );
}

async function deleteRecording(core: Core, hooks: ViewerHooks, wanted: string): Promise<object> {
  const recording = (await core.listRecordings()).find(({ path }) => resolve(path) === resolve(wanted));
  // Any other folder with numbered files may hold more than a recording.
  if (!recording?.path.endsWith(".rec")) {
    throw new CommandError(
      "unknown-recording",
      `${wanted} is not a .rec folder in the library: "yagi recordings --json" gives their paths`,
    );
  }
  const { path, growing } = recording;
  if (growing) throw new CommandError("busy", `${path} is still being recorded: stop that first`);
  await hooks.beforeDelete?.(path);
  await core.deleteRecording(path);
  return { deleted: path };
}

export function coreCommands(core: Core, hooks: ViewerHooks = {}): Command[] {
  return [
    ...sourceCommands(core),
    command("release", "core", "leave idle tuners to other programs for a while", async () => ({
      tuners: await core.tuners.yieldIdleTuners(),
    })),
    command(
      "scan",
      "core",
      "stop playing, find channels and save them",
      (args, options) => scan(core, hooks, args, options),
    ),
    command(
      "delete",
      "core",
      "delete a recording for good",
      ({ path }) => deleteRecording(core, hooks, path),
    ),
  ];
}
