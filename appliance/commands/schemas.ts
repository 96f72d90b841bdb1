// The arguments of every command. They are plain JSON, so a front end can pass on what it was sent.
// To add a command: give it a schema here, a `command(...)` beside its kin, and a syntax in ui/socket/line_syntax.ts.
import * as v from "valibot";
import { MAX_AGE } from "../../pipeline/transport/guide/ratings.ts";
import { FITS } from "../../pipeline/types/player_options.ts";
import { HIGHEST_NUMBER } from "../channels/entries.ts";
import { MAX_KEEP } from "../timers/timer.ts";

export const PAGE_NAMES = [
  "menu",
  "channels",
  "guide",
  "search",
  "recordings",
  "timers",
  "audio",
  "subtitles",
  "teletext",
  "settings",
  "signal",
  "setup",
  "sources",
  "network",
  "parental",
  "unlock",
] as const;
export type PageName = typeof PAGE_NAMES[number];

const MAX_SLEEP_MINUTES = 24 * 60;
const MAX_MARK_STEPS = 10_000;
const MAX_TOKEN_NAME_CHARACTERS = 80;
export const MAX_GROUP_NAME_CHARACTERS = 40;
const MAX_DELAY_MS = 9999;
const MAX_TEXT_CHARACTERS = 8192;
const MAX_NAME_CHARACTERS = 500;
/** A day may be named more than once. */
const MAX_WEEKDAYS = 100;
const MAX_PAGE_CHANNELS = 200;
const MAX_GUIDE_MINUTES = 24 * 60;
const MAX_FOUND_EVENTS = 200;
const MAX_PAGE_RECORDINGS = 500;
/** The latest that a `Date` can hold. */
const MAX_TIME_MS = 8.64e15;

const nothing = v.strictObject({});
const text = v.pipe(v.string(), v.nonEmpty(), v.maxLength(MAX_TEXT_CHARACTERS));
const title = v.pipe(v.string(), v.maxLength(MAX_TEXT_CHARACTERS));
const name = v.pipe(v.string(), v.maxLength(MAX_NAME_CHARACTERS));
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
const offset = v.optional(between(0, HIGHEST_NUMBER));
const groupId = text;
const groupName = v.pipe(
  v.string(),
  v.trim(),
  v.nonEmpty(),
  v.maxLength(MAX_GROUP_NAME_CHARACTERS),
  v.regex(/^\P{Cc}*$/u),
);
const channelQuery = {
  offset,
  limit: v.optional(between(1, MAX_PAGE_CHANNELS)),
  in: v.optional(groupId),
  group: v.optional(name),
  favourites: v.optional(v.boolean()),
  hidden: v.optional(v.boolean()),
  scrambled: v.optional(v.boolean()),
  text: v.optional(name),
};
/** The usual messages would quote it. */
const pin = v.custom<string>(
  (value) => typeof value === "string" && /^\d{4}$/.test(value),
  "it must be a string of four digits",
);
const recordingId = v.pipe(name, v.nonEmpty());
const country = v.pipe(v.string(), v.regex(/^[A-Z]{2}$/));
const reception = v.picklist(["terrestrial", "cable"]);
/** `device` is the id of the only network tuner to use. Alone, it takes the own line-up of an HDHomeRun. */
const scanTarget = v.union([
  v.strictObject({ country, reception, device: v.optional(text) }),
  v.strictObject({ table: text, device: v.optional(text) }),
  v.strictObject({ device: text }),
]);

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
  /** Minutes. Without `choice` it only reports. */
  sleep: v.strictObject({
    choice: v.optional(
      v.union([between(1, MAX_SLEEP_MINUTES), v.picklist(["off", "programme", "next", "previous"])]),
    ),
  }),
  parental: nothing,
  pin: v.variant("action", [
    v.strictObject({ action: v.literal("set"), pin: v.optional(pin), newPin: pin }),
    v.strictObject({ action: v.literal("check"), pin }),
    v.strictObject({ action: v.literal("remove"), pin }),
    v.strictObject({ action: v.literal("age"), pin, maxAge: v.nullable(between(0, MAX_AGE)) }),
    v.strictObject({ action: v.picklist(["lock", "unlock"]), pin, channel: v.union([integer, text]) }),
  ]),
  unlock: v.strictObject({ pin, television: v.optional(v.boolean()) }),
  lock: nothing,
  resetpin: nothing,
  timers: nothing,
  /** Channels are given by number. Weekdays run from 1, Monday, to 7. */
  timer: v.variant("action", [
    v.strictObject({
      action: v.literal("add"),
      channel: integer,
      startMs: finite,
      seconds: finite,
      title: v.optional(title),
      weekdays: v.optional(v.pipe(v.array(between(1, 7)), v.maxLength(MAX_WEEKDAYS))),
    }),
    v.strictObject({ action: v.literal("event"), channel: integer, startMs: finite }),
    v.strictObject({ action: v.literal("series"), channel: v.nullable(integer), title }),
    v.strictObject({ action: v.literal("remove"), id: integer }),
    v.strictObject({
      action: v.literal("keep"),
      id: integer,
      keep: v.nullable(between(1, MAX_KEEP)),
      confirm: v.optional(v.boolean()),
      preview: v.optional(v.boolean()),
    }),
  ]),
  /** A table is given by its path or its name. */
  scan: scanTarget,
  playlists: nothing,
  /** A location is a URL or a path or, for a list that is in use, its id. */
  playlist: v.variant("action", [
    v.strictObject({ action: v.picklist(["add", "remove"]), location: text }),
    v.strictObject({ action: v.literal("refresh"), location: v.optional(text) }),
  ]),
  favourite: channelMark,
  hide: channelMark,
  move: v.strictObject({
    channel: chosenChannel,
    to: between(1, HIGHEST_NUMBER),
    shift: v.optional(v.boolean()),
  }),
  sources: v.strictObject({ network: v.optional(v.boolean()) }),
  listen: v.strictObject({ on: v.optional(v.boolean()) }),
  pair: v.strictObject({ name: v.optional(v.pipe(text, v.maxLength(MAX_TOKEN_NAME_CHARACTERS))) }),
  invite: nothing,
  settings: nothing,
  /** Keys and values are those of yagi.toml. Null goes back to the file's value, or to the default. */
  set: v.strictObject({ values: v.record(name, v.unknown()) }),
  confirm: v.strictObject({ keep: v.optional(v.boolean()) }),
  tokens: nothing,
  revoke: v.strictObject({ id: integer }),
  tuner: v.strictObject({ address: text }),
  delete: v.strictObject({ path: text }),
  // api_types.ts describes the rest. None of them takes a path or a URL.
  channels: v.strictObject(channelQuery),
  groups: v.strictObject({ channel: v.optional(integer) }),
  /** A group is given by its id or its name. */
  group: v.variant("action", [
    v.strictObject({ action: v.picklist(["choose", "delete"]), group: groupId }),
    v.strictObject({ action: v.literal("create"), name: groupName }),
    v.strictObject({ action: v.literal("rename"), group: groupId, name: groupName }),
    v.strictObject({ action: v.picklist(["add", "remove"]), group: groupId, channel: chosenChannel }),
  ]),
  now: v.strictObject(channelQuery),
  guide: v.strictObject({
    ...channelQuery,
    fromMs: v.optional(between(0, MAX_TIME_MS)),
    minutes: v.optional(between(1, MAX_GUIDE_MINUTES)),
  }),
  event: v.strictObject({ channel: integer, startMs: between(0, MAX_TIME_MS) }),
  search: v.strictObject({
    text: v.pipe(name, v.nonEmpty()),
    limit: v.optional(between(1, MAX_FOUND_EVENTS)),
  }),
  schedule: nothing,
  recordings: v.strictObject({
    offset,
    limit: v.optional(between(1, MAX_PAGE_RECORDINGS)),
    text: v.optional(name),
    id: v.optional(recordingId),
    grouped: v.optional(v.boolean()),
    series: v.optional(title),
  }),
  recording: v.strictObject({
    action: v.picklist(["stop", "delete", "watched", "new", "keep", "unkeep"]),
    id: recordingId,
  }),
  played: v.strictObject({ id: recordingId, seconds: v.pipe(finite, v.minValue(0)) }),
  replay: v.strictObject({ id: recordingId, fromStart: v.optional(v.boolean()) }),
  setup: nothing,
  scanning: v.variant("action", [
    v.strictObject({ action: v.literal("start"), target: scanTarget }),
    v.strictObject({ action: v.picklist(["status", "cancel"]) }),
  ]),
  signal: v.union([
    v.strictObject({ channel: integer }),
    v.strictObject({ table: name, index: offset }),
  ]),
  doctor: nothing,
};

export type CommandName = keyof typeof SCHEMAS;
export type Arguments<Name extends CommandName> = v.InferOutput<typeof SCHEMAS[Name]>;

/** A command with its arguments, which may be left out where none is required. */
export type CommandCall<Name extends CommandName = CommandName> = {
  [Each in Name]: Record<never, never> extends Arguments<Each> ? { name: Each; args?: Arguments<Each> }
    : { name: Each; args: Arguments<Each> };
}[Name];
