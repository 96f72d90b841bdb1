import type { OptionName, Options } from "../base/options.ts";

export type CommandFunction = (words: string[], options: Options) => Promise<void>;

export interface Command {
  usage: string;
  help: string;
  options: OptionName[];
  /** Each command loads only the code that it needs. */
  load(): Promise<CommandFunction>;
}

/** Every command takes these, so that one set of them can be used throughout. */
const COMMON_OPTIONS: OptionName[] = ["config", "channels", "adapter", "state-dir", "json"];
const WATCH_OPTIONS: OptionName[] = [
  "service",
  "display",
  "connector",
  "mode",
  "hwdec",
  "audio-device",
  "duration",
  "screenshot",
  "stats",
  "control",
];

export const COMMANDS: Record<string, Command> = {
  play: {
    usage: "[play] [SOURCE]",
    help: "watch; without SOURCE, the last channel",
    options: [...COMMON_OPTIONS, ...WATCH_OPTIONS, "kiosk", "record", "multiplex", "title"],
    load: async () => (await import("./subcommands/play.ts")).playCommand,
  },
  probe: {
    usage: "probe SOURCE",
    help: "list services, streams and errors",
    options: [...COMMON_OPTIONS, "duration"],
    load: async () => (await import("./subcommands/probe.ts")).probeCommand,
  },
  channels: {
    usage: "channels [FILE]",
    help: "list channels, or convert a list with --to",
    options: [...COMMON_OPTIONS, "to", "output"],
    load: async () => (await import("./subcommands/channels.ts")).channelsCommand,
  },
  scan: {
    usage: "scan TABLE|COUNTRY [-o FILE]",
    help: "find channels",
    options: [...COMMON_OPTIONS, "output", "to", "reception", "satellite"],
    load: async () => (await import("./subcommands/scan.ts")).scanCommand,
  },
  signal: {
    usage: "signal [CHANNEL]",
    help: "list tuners and their abilities, and show a live signal meter",
    options: [...COMMON_OPTIONS, "duration"],
    load: async () => (await import("./subcommands/signal.ts")).signalCommand,
  },
  recordings: {
    usage: "recordings [FOLDER]",
    help: "list a library of recordings",
    options: COMMON_OPTIONS,
    load: async () => (await import("./subcommands/recordings.ts")).recordingsCommand,
  },
  guide: {
    usage: "guide [SOURCE]",
    help: "list, search, import or export the programme guide",
    options: [...COMMON_OPTIONS, "service", "duration", "search", "xmltv", "import"],
    load: async () => (await import("./subcommands/guide.ts")).guideCommand,
  },
  timers: {
    usage: "timers [add|event|series|remove ...]",
    help: "list and set timers",
    options: [...COMMON_OPTIONS, "control", "title"],
    load: async () => (await import("./subcommands/timers.ts")).timersCommand,
  },
  cut: {
    usage: "cut RECORDING",
    help: "write a new recording of the parts between the marks",
    options: COMMON_OPTIONS,
    load: async () => (await import("./subcommands/cut.ts")).cutCommand,
  },
  ctl: {
    usage: "ctl COMMAND...",
    help: 'drive a running yagi; "ctl help" lists the commands',
    options: [...COMMON_OPTIONS, "control"],
    load: async () => (await import("./subcommands/ctl.ts")).ctlCommand,
  },
  doctor: {
    usage: "doctor [--test] [--report FILE]",
    help: "check libraries, devices and permissions, and say what to do",
    options: [...COMMON_OPTIONS, "audio-device", "hwdec", "control", "test", "report"],
    load: async () => (await import("./subcommands/doctor.ts")).doctorCommand,
  },
  "install-service": {
    usage: "install-service",
    help: "start the kiosk at boot, with systemd",
    options: [...COMMON_OPTIONS, "print", "remove"],
    load: async () => (await import("./subcommands/install_service.ts")).installServiceCommand,
  },
  demo: {
    usage: "demo",
    help: "run the whole pipeline on a built-in multiplex",
    options: [...COMMON_OPTIONS, ...WATCH_OPTIONS],
    load: async () => (await import("./subcommands/demo.ts")).demoCommand,
  },
};
