// Everything that a viewer can ask of a running Yagi.
import { YagiError } from "../../mod.ts";
import { FITS } from "../../pipeline/types/player_options.ts";
import { badArgument, type CommandTable } from "./command_table.ts";
import type { KeyPad } from "./keys.ts";
import { resolveSource } from "../channels/resolve_source.ts";
import type { InstantRecordings } from "../recordings/instant_recordings.ts";
import { MarksEditor } from "../viewer/marks_editor.ts";
import type { Television } from "../viewer/television.ts";
import { trackCommands, type VolumeState } from "./track_commands.ts";

const MAX_MARK_STEPS = 10_000;

/** `90`, `-1:30` or `1:02:03.5`. */
function parseTime(text: string): number {
  const [, sign, time] = /^([+-]?)((?:\d{1,6}:){0,2}\d{1,9}(?:\.\d+)?)$/.exec(text) ?? [];
  if (!time) throw badArgument(text, "seconds, such as 90 or 1:30");
  return time.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0) * (sign === "-" ? -1 : 1);
}

function required(text: string, expected: string): string {
  if (!text) throw badArgument(text, expected);
  return text;
}

export interface CommandContext {
  television: Television;
  recordings: InstantRecordings;
  /** All recordings under way, the timers' too. */
  running(): { path: string }[];
  volumeState: VolumeState;
  /** What is on the screen, in words. */
  screen(): object;
  keyPad: KeyPad<{ ok: boolean; error?: string }>;
  quit(): void;
}

function editingCommands({ television }: CommandContext): CommandTable {
  const folder = (): string => {
    if (television.recordingFolder) return television.recordingFolder;
    throw new YagiError("unsupported", 'Only a recording has marks: play one with "open"');
  };
  // Each edit reads and writes the whole file, so two must not overlap.
  let editing: Promise<unknown> = Promise.resolve();
  const edit = async (text: string): Promise<object> => {
    const editor = await MarksEditor.open(folder(), television.player);
    const steps = Number(/^move\s+([+-]?\d+)$/.exec(text)?.[1]);
    if (text === "") await editor.toggle();
    else if (text === "set" || text === "delete") await editor[text]();
    else if (text === "next" || text === "previous") await editor.jump(text === "next" ? 1 : -1);
    else if (Math.abs(steps) <= MAX_MARK_STEPS) await editor.move(steps);
    else if (text !== "list") {
      throw badArgument(text, "set, delete, next, previous, list, move +1 or move -1");
    }
    return { marks: editor.marks.map(({ seconds }) => seconds) };
  };
  return {
    mark: {
      argument: "[set|delete|next|previous|list|move N]",
      help: "edit a recording's marks; by default, set or delete one here",
      run(text: string): Promise<object> {
        const result = editing.then(() => edit(text));
        editing = result.catch(() => {});
        return result;
      },
    },
    cut: {
      help: "write a new recording of the parts between the marks",
      async run(): Promise<object> {
        const original = folder();
        return { path: await (await import("../../pipeline/storage/cut.ts")).cutRecording(original) };
      },
    },
  };
}

export function televisionCommands(context: CommandContext): CommandTable {
  const { television, recordings, keyPad, volumeState } = context;
  const { player, configuration } = television;

  const status = (): object => {
    const { current, service, audioPid } = television;
    const { mode = null, speed = 0, positionSeconds = 0, range = null, timeshifted = false } =
      player.progress ?? {};
    return {
      state: player.state,
      channel: current?.channel ? { number: current.channel.number, name: current.channel.name } : null,
      positionSeconds: Math.round(positionSeconds * 1000) / 1000,
      ...{ mode, speed, range, timeshifted, service, audioPid, ...volumeState },
      recordings: context.running().map(({ path }) => path),
      subtitles: player.subtitleTrack,
      screen: context.screen(),
      decoder: player.decoder,
      deinterlacer: player.deinterlacer,
      zeroCopy: player.zeroCopy,
      fit: player.fit,
      audioDelayMs: player.audioDelayMs,
      stats: player.stats,
    };
  };
  /** Most commands answer with the status that they lead to. */
  const command = (
    help: string,
    action: (text: string) => unknown,
    argument?: string,
  ): CommandTable[string] => ({
    argument,
    help,
    run: async (text) => (await action(text), status()),
  });
  const whilePlaying = (action: (text: string) => unknown) => (text: string): unknown => {
    if (!player.progress) throw new YagiError("failed", 'Nothing is playing: start with "play" or "channel"');
    return action(text);
  };
  const record = (text: string): Promise<void> => {
    const { current, service } = television;
    if (!["", "start", "stop"].includes(text)) throw badArgument(text, "start or stop");
    const recording = current !== null && recordings.has(current);
    if (text === "stop" || (text === "" && recording)) {
      return recordings.stop(recording ? current : undefined);
    }
    if (!current) throw new YagiError("failed", "There is nothing to record: choose a channel first");
    return recordings.start(current, service?.id || undefined);
  };

  return {
    status: command("what is playing, and where", () => {}),
    channel: command(
      "change channel",
      (text) => television.changeChannel(required(text, "a number, a name, +, - or last")),
      "N|NAME|+|-|last",
    ),
    open: command("play a file, a recording or a URL", async (text) => {
      if (text === "-") throw badArgument(text, "a path or a URL");
      await television.show(await resolveSource([required(text, "a path or a URL")], configuration));
    }, "SOURCE"),
    play: command("play normally", () => television.play()),
    pause: command("pause, or play on", whilePlaying(() => player.togglePause())),
    stop: command("stop, and free the tuner", () => television.stop({ byViewer: true })),
    forward: command("wind forward: fast from play, slowly from pause", whilePlaying(() => player.forward())),
    backward: command("wind back: fast from play, slowly from pause", whilePlaying(() => player.backward())),
    skip: command("jump by a time", whilePlaying((text) => player.skip(parseTime(text))), "SECONDS"),
    seek: command("jump to a time", whilePlaying((text) => player.seek(parseTime(text))), "SECONDS"),
    still: command(
      "show the picture at a time",
      whilePlaying((text) => player.seek(parseTime(text), { still: true })),
      "SECONDS",
    ),
    live: command("leave the timeshift", whilePlaying(() => player.goLive())),
    ...editingCommands(context),
    ...trackCommands(television, volumeState),
    delay: command("play the sound later, or earlier if negative", (text) => {
      const stepMs = text === "+" ? 10 : text === "-" ? -10 : 0;
      if (!stepMs && !/^[+-]?\d{1,4}$/.test(text)) throw badArgument(text, "milliseconds, + or -");
      player.audioDelayMs = stepMs ? player.audioDelayMs + stepMs : Number(text);
    }, "MS|+|-"),
    fit: command("how a picture of another shape fills the screen; by default the next way", (text) => {
      const fit = text
        ? FITS.find((each) => each === text)
        : FITS[(FITS.indexOf(player.fit) + 1) % FITS.length];
      if (!fit) throw badArgument(text, FITS.join(", "));
      player.fit = fit;
    }, `[${FITS.join("|")}]`),
    record: command("record this channel, or stop", record, "[start|stop]"),
    release: {
      help: "leave idle tuners to other programs for a while",
      run: async () => ({
        tuners: await (await import("../../pipeline/source/default_tuners.ts")).defaultTuners
          .yieldIdleTuners(),
      }),
    },
    detach: command("leave the display and the sound card to other programs", () => television.detach()),
    attach: command("take them back, and play on", () => television.attach()),
    key: {
      argument: "NAME",
      help: "press a key",
      async run(text: string): Promise<object | undefined> {
        return await keyPad.press(required(text, "the key's name").toLowerCase()) ??
          { screen: context.screen() };
      },
    },
    quit: { help: "end Yagi", run: () => context.quit() },
  };
}
