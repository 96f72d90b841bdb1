import type { OptionName, Options } from "./options.ts";

export type CommandFunction = (words: string[], options: Options) => Promise<void>;

export interface Command {
  usage: string;
  help: string;
  options: OptionName[];
  /** Each command loads only the code that it needs. */
  load(): Promise<CommandFunction>;
}

const SOURCE_OPTIONS: OptionName[] = ["channels", "adapter", "state-dir"];
const WATCH_OPTIONS: OptionName[] = [
  "service",
  "display",
  "audio-device",
  "duration",
  "screenshot",
  "stats",
  "json",
];

export const COMMANDS: Record<string, Command> = {
  play: {
    usage: "[play] [SOURCE]",
    help: "watch; without SOURCE, the last channel",
    options: [...SOURCE_OPTIONS, ...WATCH_OPTIONS],
    load: async () => (await import("../commands/play.ts")).playCommand,
  },
  probe: {
    usage: "probe SOURCE",
    help: "list services, streams and errors",
    options: [...SOURCE_OPTIONS, "duration", "json"],
    load: async () => (await import("../commands/probe.ts")).probeCommand,
  },
  demo: {
    usage: "demo",
    help: "run the whole pipeline on a built-in multiplex",
    options: [...WATCH_OPTIONS, "state-dir"],
    load: async () => (await import("../commands/demo.ts")).demoCommand,
  },
};
