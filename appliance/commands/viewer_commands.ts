// Everything that a viewer can ask of a running Yagi.
import { YagiError } from "../../mod.ts";
import { FITS } from "../../pipeline/types/player_options.ts";
import { SerialQueue } from "../../pipeline/base/serial_queue.ts";
import type { TelevisionStatus } from "./api_types.ts";
import { recordingWithId } from "./recording_commands.ts";
import { type Command, command } from "./registry.ts";
import { CommandError } from "./results.ts";
import type { Arguments, CommandName } from "./schemas.ts";
import type { KeyPad } from "./keys.ts";
import { resolveSource } from "../channels/resolve_source.ts";
import type { InstantRecordings } from "../recordings/instant_recordings.ts";
import { say } from "../base/terminal.ts";
import type { SettingChanges } from "../settings/settings_store.ts";
import { MarksEditor } from "../viewer/marks_editor.ts";
import type { Television } from "../viewer/television.ts";
import { trackCommands, type VolumeState } from "./track_commands.ts";

export interface CommandContext {
  television: Television;
  recordings: InstantRecordings;
  /** All recordings under way, the timers' too. */
  running(): { path: string }[];
  volumeState: VolumeState;
  /** What is on the screen, in words. */
  screen(): object;
  /** What a remote control shows, which `status` includes. */
  summary?(): TelevisionStatus;
  keyPad: KeyPad;
  quit(): void;
}

function editingCommands({ television }: CommandContext): Command[] {
  const folder = (): string => {
    if (television.recordingFolder) return television.recordingFolder;
    throw new YagiError("unsupported", 'Only a recording has marks: play one with "open"');
  };
  // Each edit reads and writes the whole file, so two must not overlap.
  const edits = new SerialQueue();
  const edit = async (args: Arguments<"mark">): Promise<object> => {
    const editor = await MarksEditor.open(folder(), television.player);
    if (args.action === "move") await editor.move(args.steps);
    else if (args.action === "next") await editor.jump(1);
    else if (args.action === "previous") await editor.jump(-1);
    else if (args.action !== "list") await editor[args.action]();
    return { marks: editor.marks.map(({ seconds }) => seconds) };
  };
  return [
    command(
      "mark",
      "viewer",
      "edit a recording's marks; by default, set or delete one here",
      (args) => edits.run(() => edit(args)),
    ),
    command("cut", "viewer", "write a new recording of the parts between the marks", async () => {
      const original = folder();
      const { cutRecording } = await import("../../pipeline/storage/cut.ts");
      return { path: await cutRecording(original) };
    }),
  ];
}

export function televisionCommands(context: CommandContext): Command[] {
  const { television, recordings, keyPad, volumeState } = context;
  const { player, configuration } = television;

  // On a read-only box the change still holds until the exit.
  const save = (changes: SettingChanges): Promise<void> =>
    television.core.settings.set(changes).catch(({ message }) => say(message));

  const status = (): object => {
    const { current, service, audioPid } = television;
    const { mode = null, speed = 0, positionSeconds = 0, range = null, timeshifted = false } =
      player.progress ?? {};
    return {
      ...context.summary?.(),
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
  const withStatus = <Name extends CommandName>(
    name: Name,
    help: string,
    action: (args: Arguments<Name>) => unknown,
  ): Command =>
    command<CommandName>(name, "viewer", help, async (args) => {
      await action(args as Arguments<Name>);
      return status();
    });
  const whilePlaying: typeof withStatus = (name, help, action) =>
    withStatus(name, help, (args) => {
      if (player.progress) return action(args);
      throw new CommandError("nothing-playing", 'Nothing is playing: start with "play" or "channel"');
    });
  const record = ({ action }: Arguments<"record">): Promise<void> => {
    const { current, service } = television;
    const recording = current !== null && recordings.has(current);
    if (action === "stop" || (!action && recording)) return recordings.stop(recording ? current : undefined);
    if (!current) {
      throw new CommandError("nothing-playing", "There is nothing to record: choose a channel first");
    }
    return recordings.start(current, service?.id || undefined);
  };

  return [
    withStatus("status", "what is playing, and where", () => {}),
    withStatus("channel", "change channel", ({ channel }) => television.changeChannel(String(channel))),
    withStatus("open", "play a file, a recording or a URL", async ({ source }) => {
      await television.show(await resolveSource([source], configuration));
    }),
    withStatus("replay", "play a recording of the library", async ({ id, fromStart }) => {
      const { path } = await recordingWithId(television.core, id);
      await television.show(await resolveSource([path], configuration), fromStart ? 0 : undefined);
    }),
    withStatus("play", "play normally", () => television.play()),
    whilePlaying("pause", "pause, or play on", () => player.togglePause()),
    withStatus("stop", "stop, and free the tuner", () => television.stop({ byViewer: true })),
    whilePlaying("forward", "fast-forward, or slow motion from pause", () => player.forward()),
    whilePlaying("backward", "rewind: fast from play, slowly from pause", () => player.backward()),
    whilePlaying("skip", "jump by a time", ({ seconds }) => player.skip(seconds)),
    whilePlaying("seek", "jump to a time", ({ seconds }) => player.seek(seconds)),
    whilePlaying(
      "still",
      "show the picture at a time",
      ({ seconds }) => player.seek(seconds, { still: true }),
    ),
    whilePlaying("live", "leave the timeshift", () => player.goLive()),
    ...editingCommands(context),
    ...trackCommands(television, volumeState),
    withStatus("delay", "play the sound later, or earlier if negative", (args) => {
      player.audioDelayMs = "changeMs" in args ? player.audioDelayMs + args.changeMs : args.delayMs;
      return save({ audio_delay_ms: Math.round(player.audioDelayMs) });
    }),
    withStatus(
      "fit",
      "how a picture of another shape fills the screen; by default the next way",
      ({ fit }) => {
        player.fit = fit ?? FITS[(FITS.indexOf(player.fit) + 1) % FITS.length];
        return save({ fit: player.fit });
      },
    ),
    withStatus("sleep", "go to standby after a time; recordings go on", ({ choice }) => {
      const { sleepTimer } = television;
      if (choice === "next" || choice === "previous") sleepTimer.step(choice === "next" ? 1 : -1);
      else if (choice && !sleepTimer.set(choice === "off" ? null : choice)) {
        throw new CommandError("unknown-event", "Nothing says when this programme ends: give minutes");
      }
    }),
    withStatus("record", "record this channel, or stop", record),
    withStatus("detach", "leave the display and the sound card to other programs", () => television.detach()),
    withStatus("attach", "take them back, and play on", () => television.attach()),
    command(
      "key",
      "viewer",
      "press a key",
      async ({ key }, { caller }) => await keyPad.press(key, caller) ?? { screen: context.screen() },
    ),
    command("quit", "core", "end Yagi", () => context.quit()),
  ];
}
