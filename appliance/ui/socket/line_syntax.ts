// How the text after a command's name becomes its arguments. The command's schema then checks them.
import { FITS } from "../../../pipeline/types/player_options.ts";
import { runInSlices } from "../../base/steps.ts";
import { CommandError } from "../../commands/results.ts";
import { type CommandName, PAGE_NAMES } from "../../commands/schemas.ts";
import { timerArgumentsOf, type TimerContext } from "../../commands/timer_commands.ts";

const DELAY_STEP_MS = 10;

/** A timer's words name channels, days and programmes. */
export type LineContext = Pick<TimerContext, "channels" | "guide">;

export interface Syntax {
  /** For "help". */
  usage: string;
  /** What to write instead of text that will not do, or the whole error. */
  expected: string | ((text: string) => CommandError);
  /** Null for text of the wrong form. */
  parse(text: string, context?: LineContext): object | null | Promise<object | null>;
}

const TIME: Syntax = {
  usage: "SECONDS",
  expected: "seconds, such as 90 or 1:30",
  /** `90`, `-1:30` or `1:02:03.5`. */
  parse(text: string): object | null {
    const [, sign, time] = /^([+-]?)((?:\d{1,6}:){0,2}\d{1,9}(?:\.\d+)?)$/.exec(text) ?? [];
    if (!time) return null;
    const seconds = time.split(":").reduce((sum, part) => sum * 60 + Number(part), 0);
    return { seconds: sign === "-" ? -seconds : seconds };
  },
};

const CHANNEL_MARK: Syntax = {
  usage: "[on|off] [CHANNEL]",
  expected: "on or off, and then a channel unless it is the one that is playing",
  parse(text: string): object | null {
    const [, state, channel] = /^(on|off)(?:\s+(.+))?$/s.exec(text) ?? [];
    if (state) return { on: state === "on", channel };
    return text ? null : {};
  },
};

function parseTrack(text: string): object {
  return { track: /^[1-9]\d{0,3}$/.test(text) ? Number(text) : text || undefined };
}

function parseScan(text: string): object {
  const device = /^hdhomerun\s+(\S+)$/i.exec(text)?.[1];
  if (device) return { device: device.toUpperCase() };
  const [, country, cable] = /^([a-z]{2})(\s+cable)?$/i.exec(text) ?? [];
  if (!country) return { table: text };
  return { country: country.toUpperCase(), reception: cable ? "cable" : "terrestrial" };
}

/** Text needs no quotes, as a shell would take them away. */
function parseSetting(text: string): object | null {
  const [, key, value] = /^(\w+)(?:\s*=\s*|\s+)(\S.*)$/s.exec(text) ?? [];
  if (!key) return null;
  try {
    return { values: { [key]: JSON.parse(value) } };
  } catch {
    return { values: { [key]: value === "default" ? null : value } };
  }
}

const QUERY: Syntax = {
  usage: "[JSON]",
  expected: 'a JSON object, such as {"offset": 50, "limit": 10}',
  parse(text: string): object | null {
    try {
      return JSON.parse(text || "{}");
    } catch {
      return null;
    }
  },
};

/** A command that is not here takes nothing after its name. */
export const SYNTAX: Partial<Record<CommandName, Syntax>> = {
  channel: {
    usage: "N|NAME|+|-|last",
    expected: "a number, a name, +, - or last",
    parse: (channel) => ({ channel }),
  },
  open: { usage: "SOURCE", expected: "a path or a URL", parse: (source) => ({ source }) },
  skip: TIME,
  seek: TIME,
  still: TIME,
  mark: {
    usage: "[set|delete|next|previous|list|move N]",
    expected: "set, delete, next, previous, list, move +1 or move -1",
    parse(text: string): object {
      const steps = /^move\s+([+-]?\d+)$/.exec(text)?.[1];
      return steps ? { action: "move", steps: Number(steps) } : { action: text || "toggle" };
    },
  },
  volume: {
    usage: "[N|+N|-N]",
    expected: "a number from 0 to 100, or +5 or -5",
    parse(text: string): object | null {
      if (/^[+-]\d{1,3}$/.test(text)) return { change: Number(text) };
      if (/^\d{1,3}$/.test(text)) return { volume: Math.min(100, Number(text)) };
      return text ? null : {};
    },
  },
  mute: {
    usage: "[on|off]",
    expected: "on or off",
    parse(text: string): object | null {
      if (text === "on" || text === "off") return { muted: text === "on" };
      return text ? null : {};
    },
  },
  audio: { usage: "[N|LANGUAGE]", expected: "a number or a language", parse: parseTrack },
  subtitles: { usage: "[N|LANGUAGE|off]", expected: "a number, a language or off", parse: parseTrack },
  delay: {
    usage: "MS|+|-",
    expected: "milliseconds, + or -",
    parse(text: string): object | null {
      if (text === "+" || text === "-") return { changeMs: text === "+" ? DELAY_STEP_MS : -DELAY_STEP_MS };
      return /^[+-]?\d{1,4}$/.test(text) ? { delayMs: Number(text) } : null;
    },
  },
  fit: { usage: `[${FITS.join("|")}]`, expected: FITS.join(", "), parse: (fit) => fit ? { fit } : {} },
  record: { usage: "[start|stop]", expected: "start or stop", parse: (action) => action ? { action } : {} },
  key: { usage: "NAME", expected: "the key's name", parse: (text) => ({ key: text.toLowerCase() }) },
  sleep: {
    usage: "[MINUTES|programme|off|next|previous]",
    expected: "minutes from 1 to 1440, programme, off, next or previous",
    parse: (text) => ({ choice: /^\d+$/.test(text) ? Number(text) : text || undefined }),
  },
  // The usual error would quote the PIN.
  pin: {
    usage: "[PIN] set NEW|check|remove|age N|age off|lock CHANNEL|unlock CHANNEL",
    expected: () =>
      new CommandError(
        "bad-argument",
        "Write pin, the four digits if there is a PIN, and then set NEW, check, remove, age N, age off, lock CHANNEL or unlock CHANNEL",
      ),
    parse(text: string): object | null {
      const [, pin, action, rest] = /^(?:(\d+)\s+)?(\S*)\s*(.*)$/s.exec(text)!;
      if (action === "set") return { action, pin, newPin: rest };
      if (action === "age") return { action, pin, maxAge: rest === "off" ? null : Number(rest || NaN) };
      return { action, pin, ...rest && { channel: rest } };
    },
  },
  unlock: {
    usage: "PIN",
    expected: () => new CommandError("bad-argument", "Write unlock and the PIN's four digits"),
    parse: (pin) => ({ pin }),
  },
  type: { usage: "TEXT", expected: "some text", parse: (text) => ({ text }) },
  show: {
    usage: PAGE_NAMES.join("|"),
    expected: (text) =>
      new CommandError("bad-argument", `There is no page "${text}": choose from ${PAGE_NAMES.join(", ")}`),
    parse: (page) => ({ page }),
  },
  timer: {
    usage: "add|event|series|remove|keep ...",
    expected: "add, event, series, remove or keep",
    async parse(text: string, context?: LineContext): Promise<object | null> {
      if (!context) return null;
      const { parseTimerWords } = await import("../../timers/timer_words.ts");
      // A timer can be removed even if the channel list cannot be read.
      const channels = /^(remove|keep)\b/i.test(text) ? [] : await context.channels();
      const request = await runInSlices(parseTimerWords(text, channels, context.guide));
      if (request.kind === "keep") {
        return { action: "keep", id: request.id, keep: request.keep, confirm: request.confirm };
      }
      return request.kind === "remove" ? { action: "remove", id: request.id } : timerArgumentsOf(request);
    },
  },
  scan: {
    usage: "COUNTRY [cable]|TABLE|hdhomerun ID",
    expected: "a country's code, such as FI, or a tuning table",
    parse: parseScan,
  },
  playlist: {
    usage: "add|remove|refresh [URL|PATH|ID]",
    expected: () =>
      new CommandError(
        "bad-argument",
        "Write playlist add or remove with a URL or a path, or playlist refresh",
      ),
    parse(text: string): object {
      const [, action, location] = /^(\S*)\s*(.*)$/s.exec(text)!;
      return { action, ...location && { location } };
    },
  },
  favourite: CHANNEL_MARK,
  hide: CHANNEL_MARK,
  group: {
    usage: "ACTION GROUP [= CHANNEL|NAME]",
    expected: "choose, create, delete, add, remove or rename, and a group, as in: group add News = 12",
    parse(text: string): object | null {
      const [, action, group] = /^(\S+)\s+(.+)$/s.exec(text) ?? [];
      if (!action) return null;
      if (action === "create") return { action, name: group };
      const at = action === "choose" || action === "delete" ? -1 : group.lastIndexOf(" = ");
      if (at < 0) return { action, group };
      const value = group.slice(at + 3).trim();
      return { action, group: group.slice(0, at).trim(), [action === "rename" ? "name" : "channel"]: value };
    },
  },
  move: {
    usage: "[CHANNEL] NUMBER",
    expected: "the new number, after the channel unless that is playing",
    parse(text: string): object | null {
      const [, channel, to] = /^(?:(.*\S)\s+)?(\d{1,9})$/s.exec(text) ?? [];
      return to ? { channel, to: Number(to) } : null;
    },
  },
  listen: {
    usage: "[on|off]",
    expected: "on or off",
    parse: (text) => text === "on" || text === "off" ? { on: text === "on" } : text ? null : {},
  },
  set: {
    usage: "KEY VALUE|default",
    expected: "a setting, and a word, JSON or default",
    parse: parseSetting,
  },
  confirm: {
    usage: "[no]",
    expected: "nothing, or no",
    parse: (text) => text === "no" ? { keep: false } : text ? null : {},
  },
  pair: { usage: "[NAME]", expected: "a short name", parse: (name) => name ? { name } : {} },
  revoke: {
    usage: "ID",
    expected: "a token's id",
    parse: (id) => /^\d+$/.test(id) ? { id: Number(id) } : null,
  },
  tuner: { usage: "ADDRESS", expected: "a host, host:port or URL", parse: (address) => ({ address }) },
  channels: QUERY,
  now: QUERY,
  guide: QUERY,
  recordings: QUERY,
  event: {
    usage: "CHANNEL START_MS",
    expected: "a channel's number, and a programme's startMs",
    parse(text: string): object | null {
      const [, channel, startMs] = /^(\d+)\s+(\d+)$/.exec(text) ?? [];
      return channel ? { channel: Number(channel), startMs: Number(startMs) } : null;
    },
  },
  search: { usage: "TEXT", expected: "a part of a title", parse: (text) => ({ text }) },
  recording: {
    usage: "stop|delete|watched|new|keep|unkeep ID",
    expected: "stop, delete, watched, new, keep or unkeep, and a recording's id",
    parse(text: string): object {
      const [, action, id] = /^(\S*)\s*(.*)$/s.exec(text)!;
      return { action, id };
    },
  },
  played: {
    usage: "ID SECONDS",
    expected: "a recording's id, and seconds",
    parse(text: string): object | null {
      const [, id, seconds] = /^(\S+)\s+(\d+)$/.exec(text) ?? [];
      return id ? { id, seconds: Number(seconds) } : null;
    },
  },
  replay: { usage: "ID", expected: "a recording's id", parse: (id) => ({ id }) },
  scanning: {
    usage: "[cancel|start ...]",
    expected: "nothing, cancel, or start and what scan takes",
    parse(text: string): object {
      const target = /^start\s+(.+)$/s.exec(text)?.[1];
      return target ? { action: "start", target: parseScan(target) } : { action: text || "status" };
    },
  },
  signal: {
    usage: "CHANNEL|TABLE [N]",
    expected: "a channel's number, or a tuning table",
    parse(text: string): object | null {
      if (/^\d+$/.test(text)) return { channel: Number(text) };
      const [, table, index = 0] = /^(\S+)(?:\s+(\d+))?$/.exec(text) ?? [];
      return table ? { table, index: Number(index) } : null;
    },
  },
  delete: { usage: "PATH", expected: "a recording's path", parse: (path) => ({ path }) },
};
