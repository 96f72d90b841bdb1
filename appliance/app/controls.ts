// Connects the screen, the remote, the keyboard and the socket to a television and its Core.
import { desktops } from "../../pipeline/output/window/desktop.ts";
import { connectCec } from "../ui/input/cec/cec.ts";
import { say } from "../base/terminal.ts";
import { ConsoleFollower } from "./console/console_follower.ts";
import { coreCommands } from "../commands/core_commands.ts";
import { EventBus } from "../commands/event_bus.ts";
import { televisionStatus } from "../commands/television_status.ts";
import { lineupCommands } from "../commands/lineup_commands.ts";
import { pairingCommands } from "../commands/pairing_commands.ts";
import { ServerSwitch } from "./serve/server_switch.ts";
import { CommandRegistry } from "../commands/registry.ts";
import { failureOf, type Reply, toReply } from "../commands/results.ts";
import { failureText } from "../i18n/failures.ts";
import { parseLine } from "../ui/socket/line_protocol.ts";
import { listenToKeyboard } from "../ui/input/keyboard.ts";
import { KeyPad } from "../commands/keys.ts";
import { serveControl } from "../ui/socket/serve.ts";
import { followLanguage } from "./screen_language.ts";
import { Osd } from "../ui/osd/osd.ts";
import { keyContext, osdCommands } from "../ui/osd/osd_commands.ts";
import { listenToRemote } from "../ui/input/remote.ts";
import { timerCommands } from "../commands/timer_commands.ts";
import { televisionCommands } from "../commands/viewer_commands.ts";
import { followSettings } from "../viewer/follow_settings.ts";
import type { Television } from "../viewer/television.ts";

/** The line to print after a key in the terminal, or null. */
function describe(reply: Reply): string | null {
  if (!reply.ok) return reply.error;
  const { mode, speed, positionSeconds, volume, muted, marks } = reply;
  if (Array.isArray(marks)) return `${marks.length} marks`;
  if (typeof positionSeconds !== "number") {
    return volume === undefined ? null : muted ? "Muted" : `Volume ${volume}`;
  }
  const time = new Date(positionSeconds * 1000).toISOString().slice(11, 19);
  return mode ? `${time} ${mode}${mode === "slow" || mode === "fast" ? ` ${speed}×` : ""}` : "Stopped";
}

export interface ControlOptions {
  display: string;
  /** It is a kiosk. */
  unattended: boolean;
  quit(): void;
}

export interface Controls extends AsyncDisposable {
  readonly osd: Osd;
}

export async function connectControls(
  television: Television,
  { display, unattended, quit }: ControlOptions,
): Promise<Controls> {
  await using owned = new AsyncDisposableStack();
  const { core } = television;
  const { configuration, guide, timers, instantRecordings: recordings } = core;
  const isOnKms = display === "kms" || (display === "auto" && !desktops().length);
  const ownConsole = owned.use(isOnKms ? new ConsoleFollower(television.player, say) : null);
  const channels = (): ReturnType<Television["channels"]> => television.channels();
  const running = (): { path: string }[] => core.runningRecordings;

  owned.use(followSettings(television, say));
  const volumeState = { volume: 100, muted: false };
  const isRecordingThis = (): boolean => television.current !== null && recordings.has(television.current);
  const osd: Osd = owned.use(
    new Osd({
      television,
      guide,
      timers,
      volumeState,
      isRecordingThis,
      run: (call, options) => registry.run(call, options),
    }, display !== "none"),
  );
  owned.use(await followLanguage(core, osd));
  const keyPad = owned.use(
    new KeyPad((call, caller) => osd.execute(call, caller), keyContext(osd, television, unattended)),
  );
  const summary = (): ReturnType<typeof televisionStatus> => televisionStatus(television, volumeState, osd);
  const events = new EventBus(core, { status: summary, watch: (listener) => osd.watch(listener) });
  const server = owned.use(
    new ServerSwitch(configuration, core.settings, () => ({ core, registry, hasViewer: true, events })),
  );
  const registry: CommandRegistry = new CommandRegistry([
    ...televisionCommands({
      television,
      recordings,
      running,
      volumeState,
      keyPad,
      screen: () => osd.status,
      summary,
      quit,
    }),
    ...osdCommands(osd, television),
    ...timerCommands({ timers, guide, channels }),
    ...lineupCommands(core, () => television.current?.channel),
    ...coreCommands(core, {
      events,
      doctor: async () =>
        (await import("./doctor/examine_running.ts")).examineRunning(core, { viewer: true }),
      afterScan: ({ firstChannel }) => {
        if (osd.inStandby || television.stopped || television.player.progress) return;
        if (firstChannel !== null) {
          osd.closePages();
          osd.execute({ name: "channel", args: { channel: firstChannel } });
        } else if (television.current) osd.execute({ name: "attach" });
      },
      beforeScan: () => television.stop(),
      beforeDelete: async (path) =>
        television.recordingFolder === path && await osd.execute({ name: "stop" }),
    }),
    ...pairingCommands(server),
  ], {
    onDone: (name) => {
      if (name === "cut") events.changed("recordings");
      osd.onCommand(name);
    },
  });
  await server.startIfWanted();
  owned.use(await serveControl(registry, configuration, { channels, guide }));

  const press = (key: string): Promise<Reply> => {
    if (display !== "none") television.onViewerKey();
    return toReply(() => registry.run({ name: "key", args: { key } }));
  };
  const onText = (text: string): boolean => osd.type(text);
  owned.use(listenToKeyboard(async (key) => {
    const line = describe(await press(key));
    if (line && !osd.status.page) say(line);
  }, onText));
  owned.use(television.listen((event) => {
    if (event.type === "text") onText(event.text);
    else if (event.type === "sleep" && event.isDue) osd.execute({ name: "standby" });
    else if (event.type === "key" && !(event.isText && osd.takesText)) press(event.name);
  }));
  // On a desktop the keyboard is not ours to take.
  const readsRemote = configuration.remote ?? isOnKms;
  const cec = owned.use(connectCec({
    television,
    timers,
    unattended,
    isOnKms,
    isInFront: () => ownConsole?.isInFront ?? true,
    nowMs: () => guide.nowMs(),
    press: (key) => readsRemote && press(key),
    setStandby: (inStandby) => {
      if (!inStandby) osd.setStandby(false);
      osd.execute(inStandby ? { name: "standby" } : { name: "play" });
    },
    notify: say,
  }));
  if (readsRemote) {
    const onKey = (key: string, _isRepeat: boolean, bus: string): unknown =>
      cec.takesKey(key, bus === "cec") || press(key);
    // The [keys] settings may give a key a line of the socket's.
    const onCommand = (line: string): unknown =>
      parseLine(registry, line, { channels, guide }).then(
        (call) => osd.execute(call),
        (error) => osd.notify(failureText(failureOf(error))),
      );
    owned.use(listenToRemote(configuration, { onKey, onText, onCommand, notify: say }, ownConsole));
  }
  return Object.assign(owned.move(), { osd });
}
