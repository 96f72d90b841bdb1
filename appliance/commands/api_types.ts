// The arguments, results and events that a front end on another device uses. It imports nothing, so that browser code
// can import it. Times are milliseconds since 1970. Arguments name a channel by its number.

export interface ChannelName {
  number: number;
  name: string;
}

/** It has no address, as that may hold a password. */
export interface ChannelSummary extends ChannelName {
  /** Stays when the channel is renamed or moved. */
  id: string;
  /** ATSC's "13.1", to show in place of the number. */
  virtualChannel: string | null;
  group: string | null;
  favourite: boolean;
  hidden: boolean;
  radio: boolean;
  scrambled: boolean;
  /** It comes from a tuner, so it has a signal to measure. */
  tuned: boolean;
  /** There may be a picture at /logo/ID. */
  logo: boolean;
}

export interface GroupSummary {
  /** "all", "favourites", "television", "radio", "new", "scrambled", "hidden", "list:NAME" or "own:NAME". */
  id: string;
  kind: "built-in" | "list" | "own";
  /** A built-in one's is its id. */
  name: string;
  channels: number;
}

/** What a scan has changed in a list that there was before. */
export interface ScanChanges {
  added: ChannelName[];
  gone: ChannelName[];
  /** Those whose channel has gone. They stay, and record again if it comes back. */
  timers: { id: number; title: string; channel: string }[];
}

/** A page of the channels that pass every filter, in the order of their numbers. */
export interface ChannelQuery {
  offset?: number;
  /** By default 50, and at most 200. */
  limit?: number;
  /** A group's id. It has no hidden or scrambled channels, unless it is meant to. */
  in?: string;
  /** The name of one of the lists' groups. */
  group?: string;
  /** True for favourites only. */
  favourites?: boolean;
  /** True for hidden ones only, false for none of them. By default both kinds. */
  hidden?: boolean;
  /** Likewise. */
  scrambled?: boolean;
  /** A part of the name, whatever its case and accents, or the number. Past 50,000 channels, the whole name. */
  text?: string;
}

export interface ChannelPage<Row> {
  offset: number;
  /** Of all pages. */
  total: number;
  channels: Row[];
}

export interface ChannelMarkResult {
  channel: ChannelName & { id: string };
  favourite: boolean;
  hidden: boolean;
}

export type TimerKind = "time" | "event" | "series";

export type Conflict =
  /** `rivals` are the recordings that have the tuners. */
  | { code: "busy"; rivals: { timerId: number; title: string; channel: ChannelName; startMs: number }[] }
  /** No tuner receives this delivery system. */
  | { code: "unsupported"; system: string };

/** Removing the timer `timerId` undoes it. For a series, or a timer that repeats, that undoes all its bookings. */
export interface Booked {
  timerId: number;
  kind: TimerKind;
  recording: boolean;
  conflict: Conflict | null;
}

/** An event of the guide. Its channel and `startMs` identify it. */
export interface Programme {
  startMs: number;
  seconds: number;
  title: string;
  /** A subtitle or a short text, cut to 200 characters. May be empty. */
  summary: string;
  /** The age rating in years, if it has one. */
  minimumAge?: number;
  booked: Booked | null;
  /** A series timer that covers its title, even if it passes over this airing as a repeat. */
  seriesTimerId: number | null;
}

export interface NowAndNext {
  now: Programme | null;
  next: Programme | null;
}

/** One recording that a timer calls for, without its margins. */
export interface BookingReport extends Booked {
  channel: ChannelName;
  startMs: number;
  seconds: number;
  title: string;
}

export interface TimerSummary {
  id: number;
  kind: TimerKind;
  title: string;
  /** Null for a series on any channel. */
  channelName: string | null;
  /** 1 is Monday. */
  weekdays: number[];
  /** How many recordings a series keeps, or null for all. */
  keep: number | null;
  next: BookingReport | null;
  /** Why there is no `next`. */
  idle: "channel-lost" | "no-episode" | "missed" | null;
}

export interface ScheduleResult {
  nowMs: number;
  timers: TimerSummary[];
  /** The soonest 1,000, and any later ones that conflict. */
  bookings: BookingReport[];
}

export interface RecordingSummary {
  /** Opaque, safe in a URL, and the same after a restart. */
  id: string;
  title: string;
  episode: string | null;
  description: string | null;
  minimumAge?: number;
  channel: string | null;
  startMs: number;
  seconds: number;
  bytes: number;
  /** It is still being recorded. */
  growing: boolean;
  /** It was cut from another. */
  edited: boolean;
  deletable: boolean;
  /** Reception errors, or null if they were not counted. */
  errors: number | null;
  resumeSeconds: number;
  watched: "new" | "partly" | "watched";
  /** No series deletes it to make room for newer ones. */
  keep: boolean;
  /** With `grouped`, it is the newest of a series that has several. */
  group?: { count: number; newCount: number };
}

/** A recording that a series has no room for. */
export interface SurplusRecording {
  title: string;
  episode: string | null;
  startMs: number;
}

export interface RecordingsResult {
  offset: number;
  total: number;
  /** Newest first. */
  recordings: RecordingSummary[];
  /** Of the library's disk. Null if it cannot be asked. */
  space: { freeBytes: number; totalBytes: number } | null;
}

export type ReceptionKind = "terrestrial" | "cable" | "satellite";

export interface NetworkTuner {
  id: string;
  protocol: string;
  name: string;
  /** For the command "tuner". */
  address: string;
  tuners: number;
  systems: string[];
}

export interface SetupResult {
  /** ISO 3166 codes, for `Intl.DisplayNames`. */
  countries: string[];
  /** From the box's time zone or language. */
  likelyCountry: string | null;
  /** Satellites and transmitters. `id` is for "scanning" and "signal". Empty without dtv-scan-tables. */
  tables: { id: string; name: string; reception: ReceptionKind }[];
  /** What the tuners in use can receive. */
  receptions: ReceptionKind[];
  channels: number;
}

/** `device` is the id of the only network tuner to use. Alone, it takes an HDHomeRun's own channels. */
export type ScanTarget =
  | { country: string; reception: "terrestrial" | "cable"; device?: string }
  | { table: string; device?: string }
  | { device: string };

export interface ScanStatus {
  state: "idle" | "running" | "saved" | "stopped" | "failed";
  /** From 0 to 1. It may step back, as a scan learns of more frequencies. */
  share: number;
  frequencyHz: number | null;
  /** Services so far or, once saved, channels. */
  found: number;
  /** The latest 20 that were found. */
  names: string[];
  firstChannel: number | null;
  changes?: ScanChanges;
  failure: { code: string; error: string } | null;
}

/** A figure is null where the driver does not give it. */
export interface SignalResult {
  tuner: string;
  system: string;
  frequencyHz: number;
  /** How many tunings the table has. 1 for a channel. */
  tunings: number;
  locked: boolean;
  strengthDbm: number | null;
  strengthPercent: number | null;
  cnrDb: number | null;
  cnrPercent: number | null;
  /** The shares of wrong bits and of damaged packets. */
  ber: number | null;
  per: number | null;
}

/** What a finding says, for the web app to put into its own language. It never holds a setting's secret. */
export type FindingKind =
  | { code: "line-up"; channels: number }
  | { code: "list"; channels: number; isOwn?: boolean }
  | { code: "guide" }
  | { code: "user"; user: string; groups: string[] }
  | { code: "devices"; allowed: number; total: number }
  | { code: "denied"; user: string }
  | { code: "free" }
  | { code: "in-use"; programs: string[] }
  | { code: "no-tuner" }
  | { code: "network-tuner"; host: string; tuners: number | null }
  | { code: "unreceivable"; systems: string; channels: number }
  | { code: "space"; path: string; freeBytes: number; wantedBytes: number }
  | { code: "unwritable"; path: string }
  | { code: "installed"; version: string | null }
  | { code: "failure"; errorCode: string };

export interface DoctorFinding {
  group: string;
  status: "ok" | "warning" | "fault";
  subject: string;
  summary: string;
  remedy?: string;
  details?: string[];
  kind?: FindingKind;
}

export interface PlaylistsResult {
  lists: {
    id: string;
    name: string;
    origin: "channels" | "settings" | "added" | "source";
    channels: number;
    refreshedAt: string | null;
    error: string | null;
  }[];
  guides: { name: string; refreshedAt: string | null; error: string | null }[];
  /** After "add". */
  firstChannel?: number;
}

export interface ParentalResult {
  hasPin: boolean;
  /** Programmes and recordings that are rated above it are locked. */
  maxAge: number | null;
  /** The locked ones. `number` is null for one that has left the line-up. */
  channels: { id: string; number: number | null; name: string }[];
  /** The caller has given the PIN lately. */
  unlocked: boolean;
  /** Until the next try is taken. */
  waitSeconds: number;
}

export interface TelevisionStatus extends NowAndNext {
  viewer: true;
  nowMs: number;
  /** The player's. */
  state: string;
  /** Null unless something is playing. */
  mode: string | null;
  speed: number;
  channel: ChannelName | null;
  /** Of the recording that is playing. */
  title: string | null;
  /** At `nowMs`. No event comes as it advances. */
  positionSeconds: number;
  timeshifted: boolean;
  volume: number;
  muted: boolean;
  /** The record key has been pressed on this channel. */
  recordingThis: boolean;
  /** Why the channel or the recording waits for the parental PIN. */
  lock: { reason: "channel" } | { reason: "age"; minimumAge: number } | null;
  /** The sleep timer. `choice` is minutes, and `warning` holds in the last of them. */
  sleep: { choice: number | "programme"; atMs: number; warning: boolean } | null;
  standby: boolean;
  /** "type" would be taken. */
  takesText: boolean;
  screen: { page: string | null; selected: string | null; notice: string | null; typed?: string };
}

/** `yagi serve` has no viewer, and none of the viewer's commands. */
export type Status = TelevisionStatus | { viewer: false; nowMs: number; state: "serving"; channel: null };

export interface TokenSummary {
  id: string;
  name: string | null;
  role: "watch" | "control";
  createdMs: number;
  lastUsedMs: number | null;
  /** It is the caller's own. */
  current: boolean;
}

type Nothing = Record<string, never>;

/** A reply is the result with `ok: true`, or `{ ok: false, code, error }`. */
export interface Api {
  status: { args: Nothing; result: Status };
  channels: { args: ChannelQuery; result: ChannelPage<ChannelSummary> };
  /** Of the lists' own, the first 2,000. `memberOf` has the ids of the user's groups that have `channel`. */
  groups: {
    args: { channel?: number };
    result: { groups: GroupSummary[]; chosen: string; memberOf: string[] };
  };
  /** Up and down stay in the chosen group. The other actions are for the user's own groups. */
  group: {
    args:
      | { action: "choose" | "delete"; group: string }
      | { action: "create"; name: string }
      | { action: "rename"; group: string; name: string }
      | { action: "add" | "remove"; group: string; channel: number };
    result: { group: string };
  };
  favourite: { args: { channel: number; on?: boolean }; result: ChannelMarkResult };
  hide: { args: { channel: number; on?: boolean }; result: ChannelMarkResult };
  /** A channel that has the number `to` takes the old one or, with `shift`, those between move along. */
  move: { args: { channel: number; to: number; shift?: boolean }; result: ChannelMarkResult };
  now: { args: ChannelQuery; result: ChannelPage<ChannelSummary & NowAndNext> & { nowMs: number } };
  /** By default from now, for 180 minutes. At most 1,440. */
  guide: {
    args: ChannelQuery & { fromMs?: number; minutes?: number };
    result: ChannelPage<ChannelSummary & { events: Programme[] }> & {
      nowMs: number;
      fromMs: number;
      toMs: number;
    };
  };
  /** Fails with "unknown-event". */
  event: {
    args: { channel: number; startMs: number };
    result: { channel: ChannelSummary; event: Programme & { description: string } };
  };
  /** In titles, soonest first. By default 50, and at most 200. */
  search: {
    args: { text: string; limit?: number };
    result: { found: { channel: ChannelSummary; event: Programme }[]; more: boolean };
  };
  schedule: { args: Nothing; result: ScheduleResult };
  timer: {
    args:
      | { action: "event"; channel: number; startMs: number }
      | { action: "series"; channel: number | null; title: string }
      | {
        action: "add";
        channel: number;
        startMs: number;
        seconds: number;
        title?: string;
        weekdays?: number[];
      }
      | { action: "remove"; id: number }
      /** If that would delete recordings, it takes `confirm`. With `preview` nothing changes. */
      | { action: "keep"; id: number; keep: number | null; confirm?: boolean; preview?: boolean };
    /** `conflicting` has the bookings that find no tuner: the new timer's own, and those that it displaces. */
    result: {
      timer?: { id: number };
      conflicting?: BookingReport[];
      removed?: number;
      applied?: boolean;
      /** What "keep" has deleted or, unless `applied`, would delete. */
      deletes?: SurplusRecording[];
    };
  };
  /**
   * By default 200, and at most 500. `text` is looked for in titles and episodes. With `id`, only that one.
   * `grouped` gives one row for each series, and `series` the recordings with that title.
   */
  recordings: {
    args: { offset?: number; limit?: number; text?: string; id?: string; grouped?: boolean; series?: string };
    result: RecordingsResult;
  };
  /** Fails with "unknown-recording", or "busy" when one that is growing is to be deleted. */
  recording: {
    args: { action: "stop" | "delete" | "watched" | "new" | "keep" | "unkeep"; id: string };
    result: { id: string };
  };
  /** Says how far another device has played it. The resume point only moves on. */
  played: { args: { id: string; seconds: number }; result: object };
  /** Plays a recording on the television, from its resume point unless `fromStart`. */
  replay: { args: { id: string; fromStart?: boolean }; result: Status };
  setup: { args: Nothing; result: SetupResult };
  /** Searches the network, which takes a few seconds. */
  sources: { args: { network?: boolean }; result: { localTuners: number; devices: NetworkTuner[] } };
  tuner: { args: { address: string }; result: { device: NetworkTuner } };
  playlists: { args: Nothing; result: PlaylistsResult };
  playlist: {
    args: { action: "add" | "remove"; location: string } | { action: "refresh"; location?: string };
    result: PlaylistsResult;
  };
  /** "start" answers at once, and fails with "busy" while a scan runs. The scan goes on without its caller. */
  scanning: {
    args: { action: "start"; target: ScanTarget } | { action: "status" | "cancel" };
    result: { scan: ScanStatus };
  };
  /**
   * One reading, of a channel or of a table's tuning (from 0). Ask again about twice a second: the tuner is freed 5 s
   * after the last request. Fails with "busy" while a recording or a viewer needs the tuner elsewhere.
   */
  signal: { args: { channel: number } | { table: string; index?: number }; result: SignalResult };
  doctor: { args: Nothing; result: { findings: DoctorFinding[] } };
  parental: { args: Nothing; result: ParentalResult };
  /** This and "unlock" fail with "wrong-pin", "pin-wait" or "no-pin". A locked channel may be given by its id. */
  pin: {
    args:
      | { action: "set"; pin?: string; newPin: string }
      | { action: "check" | "remove"; pin: string }
      | { action: "age"; pin: string; maxAge: number | null }
      | { action: "lock" | "unlock"; pin: string; channel: number | string };
    result: ParentalResult;
  };
  /** The caller's own streams or, with `television`, the television. */
  unlock: { args: { pin: string; television?: boolean }; result: ParentalResult };
  lock: { args: Nothing; result: ParentalResult };
  tokens: { args: Nothing; result: { tokens: TokenSummary[] } };
  revoke: { args: { id: string }; result: object };
  pair: { args: { name?: string }; result: { web: string } };
  /** These need a viewer. `channel` also takes "+", "-" and "last", and "\b" in `type` deletes. */
  channel: { args: { channel: number | string }; result: Status };
  key: { args: { key: string }; result: object };
  type: { args: { text: string }; result: object };
  show: { args: { page: string }; result: object };
  volume: { args: { volume?: number } | { change: number }; result: object };
  sleep: { args: { choice?: number | "off" | "programme" | "next" | "previous" }; result: Status };
  standby: { args: Nothing; result: object };
  mute: { args: { muted?: boolean }; result: object };
}

export type ApiName = keyof Api;
export type ApiArguments<Name extends ApiName> = Api[Name]["args"];
export type ApiResult<Name extends ApiName> = Api[Name]["result"];

/** One with nothing but a type says that this has changed: ask again for what is on show. */
export type ApiEvent =
  | { type: "parental" | "channels" | "guide" | "timers" | "recordings" }
  | { type: "status"; status: Status }
  | { type: "scan"; scan: ScanStatus }
  /** `message` is English. */
  | {
    type: "notice";
    code:
      | "recording-started"
      | "recording-ended"
      | "recording-failed"
      | "recording-waiting"
      | "disk-full"
      | null;
    message: string;
  };
