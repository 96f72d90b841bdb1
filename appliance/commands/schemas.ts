// The arguments of every command. They are plain JSON, so a front end can pass on what it was sent.
// To add a command: give it a schema here, a `command(...)` beside its kin, and a syntax in ui/socket/line_syntax.ts.
import * as v from "valibot";
import { FITS } from "../../pipeline/types/player_options.ts";
import { HIGHEST_NUMBER } from "../channels/entries.ts";

export const PAGE_NAMES = [
  "menu",
  "channels",
  "guide",
  "search",
  "recordings",
  "timers",
  "audio",
  "subtitles",
  "settings",
  "signal",
  "setup",
  "sources",
] as const;
export type PageName = typeof PAGE_NAMES[number];

const MAX_MARK_STEPS = 10_000;
const MAX_DELAY_MS = 9999;

const nothing = v.strictObject({});
const text = v.pipe(v.string(), v.nonEmpty());
const finite = v.pipe(v.number(), v.finite());
const integer = v.pipe(v.number(), v.safeInteger());
const between = (min: number, max: number): v.GenericSchema<number> =>
  v.pipe(integer, v.minValue(min), v.maxValue(max));
const time = v.strictObject({ seconds: finite });
/** A number from 1, or a language. */
const track = v.optional(v.union([integer, text]));
/** A number or a name. By default the one that is playing. */
const chosenChannel = v.optional(v.union([integer, text]));
/** Without `on`, it is switched. */
const channelMark = v.strictObject({ on: v.optional(v.boolean()), channel: chosenChannel });

export const SCHEMAS = {
  status: nothing,
  /** A number, a name, "+", "-" or "last". */
  channel: v.strictObject({ channel: v.union([integer, text]) }),
  open: v.strictObject({ source: v.pipe(text, v.notValue("-")) }),
  play: nothing,
  pause: nothing,
  stop: nothing,
  forward: nothing,
  backward: nothing,
  skip: time,
  seek: time,
  still: time,
  live: nothing,
  mark: v.variant("action", [
    v.strictObject({ action: v.picklist(["toggle", "set", "delete", "next", "previous", "list"]) }),
    v.strictObject({ action: v.literal("move"), steps: between(-MAX_MARK_STEPS, MAX_MARK_STEPS) }),
  ]),
  cut: nothing,
  volume: v.union([
    v.strictObject({ volume: v.optional(between(0, 100)) }),
    v.strictObject({ change: integer }),
  ]),
  mute: v.strictObject({ muted: v.optional(v.boolean()) }),
  audio: v.strictObject({ track }),
  /** The track may also be "off". */
  subtitles: v.strictObject({ track }),
  delay: v.union([
    v.strictObject({ delayMs: between(-MAX_DELAY_MS, MAX_DELAY_MS) }),
    v.strictObject({ changeMs: between(-MAX_DELAY_MS, MAX_DELAY_MS) }),
  ]),
  fit: v.strictObject({ fit: v.optional(v.picklist(FITS)) }),
  record: v.strictObject({ action: v.optional(v.picklist(["start", "stop"])) }),
  release: nothing,
  detach: nothing,
  attach: nothing,
  key: v.strictObject({ key: text }),
  quit: nothing,
  show: v.strictObject({ page: v.picklist(PAGE_NAMES) }),
  type: v.strictObject({ text }),
  info: nothing,
  standby: nothing,
  timers: nothing,
  /** Channels are given by number. Weekdays run from 1, Monday, to 7. */
  timer: v.variant("action", [
    v.strictObject({
      action: v.literal("add"),
      channel: integer,
      startMs: finite,
      seconds: finite,
      title: v.optional(v.string()),
      weekdays: v.optional(v.array(between(1, 7))),
    }),
    v.strictObject({ action: v.literal("event"), channel: integer, startMs: finite }),
    v.strictObject({ action: v.literal("series"), channel: v.nullable(integer), title: v.string() }),
    v.strictObject({ action: v.literal("remove"), id: integer }),
  ]),
  /** `device` is the id of the only network tuner to use. */
  scan: v.union([
    v.strictObject({
      country: v.pipe(v.string(), v.regex(/^[A-Z]{2}$/)),
      reception: v.picklist(["terrestrial", "cable"]),
      device: v.optional(text),
    }),
    /** The path or the name of a tuning table. */
    v.strictObject({ table: text, device: v.optional(text) }),
    /** The own line-up of an HDHomeRun. */
    v.strictObject({ device: text }),
  ]),
  playlists: nothing,
  /** A location is a URL or a path or, for a list that is in use, its id. */
  playlist: v.variant("action", [
    v.strictObject({ action: v.picklist(["add", "remove"]), location: text }),
    v.strictObject({ action: v.literal("refresh"), location: v.optional(text) }),
  ]),
  favourite: channelMark,
  hide: channelMark,
  move: v.strictObject({ channel: chosenChannel, to: between(1, HIGHEST_NUMBER) }),
  sources: v.strictObject({ network: v.optional(v.boolean()) }),
  tuner: v.strictObject({ address: text }),
  delete: v.strictObject({ path: text }),
};

export type CommandName = keyof typeof SCHEMAS;
export type Arguments<Name extends CommandName> = v.InferOutput<typeof SCHEMAS[Name]>;

/** A command with its arguments, which may be left out where none is required. */
export type CommandCall<Name extends CommandName = CommandName> = {
  [Each in Name]: Record<never, never> extends Arguments<Each> ? { name: Each; args?: Arguments<Each> }
    : { name: Each; args: Arguments<Each> };
}[Name];
