import { YagiError } from "../../../pipeline/base/errors.ts";
import { type ElementaryStream, probe, type ProbeResult, type Service } from "../../../mod.ts";
import type { Options } from "../../base/options.ts";
import { printJson, printLines, say } from "../../base/terminal.ts";
import { StopSignal } from "../../base/stop_signal.ts";
import { UsageError } from "../../base/usage_error.ts";
import { parseSeconds } from "../../base/values.ts";
import { resolveSource } from "../../channels/resolve_source.ts";
import { loadSettings } from "../../settings/load_settings.ts";

function streamLine({ pid, kind, codec, language }: ElementaryStream): string {
  return `  PID ${String(pid).padStart(4)}  ${kind.padEnd(8)}  ${codec}${language ? ` (${language})` : ""}`;
}

function serviceLines({ id, name, scrambled, streams, container }: Service): string[] {
  if (container) {
    const trackLines = streams.map((stream) => streamLine(stream).replace("PID", "Track"));
    return [`${container}${name ? `: ${name}` : ""}`, ...trackLines];
  }
  return [
    `Service ${id}${name ? `: ${name}` : ""}${scrambled ? " (scrambled)" : ""}`,
    ...streams.map(streamLine),
  ];
}

function totalsLine({ packetBytes, errors, durationSeconds }: ProbeResult): string {
  if (!packetBytes) return durationSeconds ? `${durationSeconds.toFixed(1)} s long` : "No stated length";
  return `${errors.packets} packets of ${packetBytes} bytes: ${errors.syncLosses} losses of sync, ` +
    `${errors.transportErrors} flagged as damaged, ${errors.continuityErrors} breaks in continuity, ` +
    `${errors.crcErrors} bad tables`;
}

export async function probeCommand(words: string[], options: Options): Promise<void> {
  if (!words.length) throw new UsageError(`"probe" needs a SOURCE`);
  const seconds = options.duration === undefined ? undefined : parseSeconds(options.duration);
  const { source, selection } = await resolveSource(words, await loadSettings(options));
  // Killed by a signal, it would leave a network tuner taken.
  using stop = source.kind === "tuner" ? new StopSignal() : null;
  const probing = probe(source, { seconds, characterSet: selection.characterSet, onNotice: say });
  const result = await Promise.race([probing, ...stop ? [stop.stopped] : []]);
  if (!result) throw new YagiError("failed", "The probe was interrupted: run it again");
  if (options.json) printJson(result);
  else printLines([...result.services.flatMap(serviceLines), totalsLine(result)]);
}
