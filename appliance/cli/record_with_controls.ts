// What goes on beside `--record`: the control socket and, if it is asked for, the picture.
import type { Recording } from "../../pipeline/record/recorder.ts";
import { defaultTuners } from "../../pipeline/source/default_tuners.ts";
import type { Options } from "../base/options.ts";
import { say } from "../base/terminal.ts";
import { UsageError } from "../base/usage_error.ts";
import { parseService } from "../base/values.ts";
import { command, CommandRegistry } from "../commands/registry.ts";
import { serveControl } from "../ui/socket/serve.ts";
import { recordCommand } from "./record_command.ts";
import type { ResolvedSource } from "../channels/resolve_source.ts";
import type { Configuration } from "../settings/load_settings.ts";
import type { StopSignal } from "../base/stop_signal.ts";

/** A pipe or a UDP port gives its data only once. */
function hasOneReader({ source }: ResolvedSource): boolean {
  return source.kind === "stdin" || (source.kind === "url" && !/^(http|rtsp)/i.test(source.url));
}

export async function recordWithControls(
  what: ResolvedSource,
  options: Options,
  configuration: Configuration,
): Promise<void> {
  if (options.display && options.record === "-" && hasOneReader(what)) {
    throw new UsageError("This source can be read only once: record it to a file to watch it too");
  }

  const answerSocket = async (recordings: Recording[], stop: StopSignal): Promise<void> => {
    const status = (): object => ({
      state: "recording",
      channel: what.channel ? { number: what.channel.number, name: what.channel.name } : null,
      positionSeconds: recordings[0].progress.seconds,
      recordings: recordings.map(({ path }) => path),
    });
    const registry = new CommandRegistry([
      command("status", "core", "how far the recording is", status),
      command("quit", "core", "end the recording", () => stop.stop()),
    ]);
    await using _socket = await serveControl(registry, configuration);
    await Promise.allSettled(recordings.map(({ finished }) => finished));
  };

  const showPicture = async (recordings: Recording[], stop: StopSignal): Promise<void> => {
    const { watch, watchSettings } = await import("../app/watch.ts");
    const { service } = what.selection;
    const selection = {
      ...what.selection,
      service: typeof service === "string" ? parseService(service.split(",")[0]) : service,
    };
    const shown: ResolvedSource = hasOneReader(what)
      ? { source: { kind: "file", path: recordings[0].path }, selection }
      : { ...what, selection };
    Promise.allSettled(recordings.map(({ finished }) => finished)).then(() => stop.stop());
    // The picture shares the tuner of the recording, so it needs the same manager.
    await watch(shown, {
      ...watchSettings(options, configuration),
      tuners: defaultTuners,
      stats: undefined,
      json: false,
    }, stop);
  };

  // A failure of the socket or the display must not end the recording.
  await recordCommand(
    what,
    options,
    configuration,
    (recordings, stop) =>
      (options.display ? showPicture : answerSocket)(recordings, stop).catch((error: Error) =>
        say(`${error.message}; the recording goes on`)
      ),
  );
}
