import type { OptionName, Options } from "../base/options.ts";

export type CommandFunction = (words: string[], options: Options) => Promise<void>;

export interface Command {
  usage: string;
  help: string;
  /** Explains the arguments in `usage`. */
  argumentHelp?: string[];
  /** All that it accepts. */
  options: OptionName[];
  /** Those of `COMMON_OPTIONS` that have no effect on it. Its help leaves them out. */
  ignoredOptions?: OptionName[];
  /** For options whose general help would mislead here. */
  optionHelp?: Partial<Record<OptionName, string>>;
  /** Each command loads only the code that it needs. */
  load(): Promise<CommandFunction>;
}

export const SOURCE_HELP =
  "SOURCE is a channel's name or number, a media file, a recording, a URL, or - for standard input.";

/** Every command accepts these, so that a script can pass the same ones to all. */
const COMMON_OPTIONS: OptionName[] = ["config", "channels", "adapter", "state-dir", "json"];
const WATCH_OPTIONS: OptionName[] = [
  "service",
  "display",
  "connector",
  "mode",
  "rotate",
  "language",
  "hwdec",
  "audio-device",
  "duration",
  "screenshot",
  "stats",
  "control",
  "listen",
];

export const COMMANDS: Record<string, Command> = {
  play: {
    usage: "[play] [SOURCE]",
    help: "watch or record; without SOURCE, the last channel",
    options: [...COMMON_OPTIONS, "network-tuner", ...WATCH_OPTIONS, "kiosk", "record", "multiplex", "title"],
    argumentHelp: [SOURCE_HELP],
    load: async () => (await import("./subcommands/play.ts")).playCommand,
  },
  probe: {
    usage: "probe SOURCE",
    help: "list services, streams and errors",
    options: [...COMMON_OPTIONS, "network-tuner", "duration"],
    argumentHelp: [SOURCE_HELP],
    optionHelp: { duration: "how long to read" },
    load: async () => (await import("./subcommands/probe.ts")).probeCommand,
  },
  teletext: {
    usage: "teletext SOURCE",
    help: "print a teletext page",
    options: [...COMMON_OPTIONS, "network-tuner", "service", "duration", "page", "subpage"],
    argumentHelp: [SOURCE_HELP],
    optionHelp: {
      duration: "how long to wait for the page (default: a minute, or to the end of a file)",
      service: "which service of a multiplex (default: the first with teletext)",
    },
    load: async () => (await import("./subcommands/teletext.ts")).teletextCommand,
  },
  channels: {
    usage: "channels [FILE]",
    help: "list channels, or convert a list with --to",
    options: [...COMMON_OPTIONS, "to", "output"],
    argumentHelp: [
      "FILE is a dvbv5, VDR, zap or M3U list, or - for standard input. Without it, the channel list is used.",
    ],
    ignoredOptions: ["adapter"],
    load: async () => (await import("./subcommands/channels.ts")).channelsCommand,
  },
  playlists: {
    usage: "playlists [add|remove|refresh LIST]",
    help: "list, add, remove or refresh the playlists of the line-up",
    options: [...COMMON_OPTIONS, "control"],
    argumentHelp: ["LIST is a playlist's URL or path or, for one that is in use, its id."],
    ignoredOptions: ["adapter"],
    load: async () => (await import("./subcommands/playlists.ts")).playlistsCommand,
  },
  scan: {
    usage: "scan TABLE|COUNTRY [-o FILE]",
    help: "find channels",
    options: [...COMMON_OPTIONS, "network-tuner", "output", "to", "reception", "satellite"],
    argumentHelp: [
      "TABLE is a tuning table: a file, or a name from dtv-scan-tables such as Astra-19.2E.",
      "COUNTRY is a name or a two-letter code. Its whole band plan is scanned.",
      '"hdhomerun" in their place takes the channels that an HDHomeRun has found by itself.',
    ],
    optionHelp: {
      adapter: "scan with this tuner only",
      output: "where to write the channels (default: the channel list)",
      to: "the format to write (default: dvbv5, or m3u for a file named so)",
    },
    load: async () => (await import("./subcommands/scan.ts")).scanCommand,
  },
  tuners: {
    usage: "tuners",
    help: "list the local tuners, and look for network tuners",
    options: [...COMMON_OPTIONS, "network-tuner"],
    ignoredOptions: ["channels", "adapter"],
    load: async () => (await import("./subcommands/tuners.ts")).tunersCommand,
  },
  signal: {
    usage: "signal [CHANNEL]",
    help: "list tuners and their capabilities, and show a live signal meter",
    options: [...COMMON_OPTIONS, "network-tuner", "duration"],
    argumentHelp: ["CHANNEL is the name or number of a channel to tune to. Without it, nothing is tuned."],
    optionHelp: { adapter: "use this tuner only" },
    load: async () => (await import("./subcommands/signal.ts")).signalCommand,
  },
  recordings: {
    usage: "recordings [FOLDER]",
    help: "list a library of recordings",
    options: COMMON_OPTIONS,
    argumentHelp: ["FOLDER is a library of recordings. Without it, Yagi's own is listed."],
    ignoredOptions: ["channels", "adapter"],
    load: async () => (await import("./subcommands/recordings.ts")).recordingsCommand,
  },
  guide: {
    usage: "guide [SOURCE]",
    help: "list, search, import or export the programme guide",
    options: [...COMMON_OPTIONS, "network-tuner", "service", "duration", "search", "xmltv", "import"],
    argumentHelp: [SOURCE_HELP, "Without it, the stored guide of every channel is listed."],
    optionHelp: {
      service: "only the events of this service",
      duration: "gather the guide from SOURCE for this long",
    },
    load: async () => (await import("./subcommands/guide.ts")).guideCommand,
  },
  timers: {
    usage: "timers [add|event|series|remove|keep ...]",
    help: "list and set timers",
    options: [...COMMON_OPTIONS, "network-tuner", "control", "title"],
    argumentHelp: [
      "With no arguments, the timers are listed. To change them:",
      "  yagi timers add 3 sat 20:15 21:45     by channel and time",
      "  yagi timers add 3 weekdays 19:00 30m  repeating",
      "  yagi timers event 3 20:15             the guide's event at that time, or the next with a title",
      "  yagi timers series any Doctor Who     every episode",
      "  yagi timers keep 2 5                  series 2 keeps only its newest 5 recordings",
      "  yagi timers remove 2                  also stops its recording",
    ],
    optionHelp: { adapter: "count only this tuner when looking for conflicts" },
    load: async () => (await import("./subcommands/timers.ts")).timersCommand,
  },
  cut: {
    usage: "cut RECORDING",
    help: "write a new recording of the parts between the marks",
    options: COMMON_OPTIONS,
    argumentHelp: ['RECORDING is the folder of a recording, as "yagi recordings" lists it.'],
    ignoredOptions: ["config", "channels", "adapter", "state-dir"],
    load: async () => (await import("./subcommands/cut.ts")).cutCommand,
  },
  serve: {
    usage: "serve",
    help: "record, and serve the web app and streams, with no display",
    options: [...COMMON_OPTIONS, "network-tuner", "listen", "control", "duration"],
    ignoredOptions: ["json"],
    optionHelp: { listen: "where to serve (default: 0.0.0.0:9244)" },
    load: async () => (await import("./subcommands/serve.ts")).serveCommand,
  },
  pair: {
    usage: "pair [NAME]",
    help: "show a QR code for a phone, and URLs for players",
    options: [...COMMON_OPTIONS, "control", "list", "revoke"],
    argumentHelp: ["NAME is what to call the device in the list of tokens."],
    ignoredOptions: ["channels", "adapter"],
    load: async () => (await import("./subcommands/pair.ts")).pairCommand,
  },
  settings: {
    usage: "settings",
    help: "show each setting, and where it comes from",
    options: [...COMMON_OPTIONS, "control"],
    load: async () => (await import("./subcommands/settings.ts")).settingsCommand,
  },
  "reset-pin": {
    usage: "reset-pin",
    help: "remove a forgotten parental PIN, and its locks",
    options: [...COMMON_OPTIONS, "control"],
    ignoredOptions: ["channels", "adapter", "json"],
    load: async () => (await import("./subcommands/reset_pin.ts")).resetPinCommand,
  },
  ctl: {
    usage: "ctl COMMAND...",
    help: 'control a running Yagi; "ctl help" lists the commands',
    options: [...COMMON_OPTIONS, "control"],
    ignoredOptions: ["channels", "adapter", "json"],
    load: async () => (await import("./subcommands/ctl.ts")).ctlCommand,
  },
  doctor: {
    usage: "doctor [--test] [--report FILE]",
    help: "check libraries, devices and permissions, and say what to do",
    options: [...COMMON_OPTIONS, "network-tuner", "audio-device", "hwdec", "control", "test", "report"],
    optionHelp: { adapter: "check this tuner only", "audio-device": "the ALSA device to check" },
    load: async () => (await import("./subcommands/doctor.ts")).doctorCommand,
  },
  "install-service": {
    usage: "install-service",
    help: "start the kiosk, or the server alone, at boot, with systemd",
    options: [...COMMON_OPTIONS, "serve", "listen", "print", "remove"],
    optionHelp: {
      config: "the service's settings (default: /etc/yagi/yagi.toml)",
      channels: "the service's channel list (default: channels.conf in /etc/yagi or its state folder)",
      "state-dir": "the service's state folder (default: /var/lib/yagi)",
    },
    load: async () => (await import("./subcommands/install_service.ts")).installServiceCommand,
  },
  demo: {
    usage: "demo",
    help: "play a built-in multiplex, with no tuner needed",
    options: [...COMMON_OPTIONS, ...WATCH_OPTIONS],
    load: async () => (await import("./subcommands/demo.ts")).demoCommand,
  },
};
