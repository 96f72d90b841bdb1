// Which commands a network client may run. One with no row here is refused.
// No row may let a client name a file outside the library, or run a program.
import { isHttpUrl } from "../base/files.ts";
import type { Arguments, CommandName } from "./schemas.ts";

/** A network client. What its keys make the screen do is done in its name too. */
export interface Caller {
  tokenId: number;
  /** The server's, as this client knows it. */
  origin: string;
  /** The only folder in which it may name something. */
  library: string;
}

/** Whether a network client may give these arguments. */
type Guard<Name extends CommandName> = (args: Arguments<Name>, caller: Caller) => boolean | Promise<boolean>;

const STREAM_URL = /^(https?|rtsp|satip|udp|rtp):\/\//i;

const ALLOW = (): boolean => true;

/** Links are followed. A path that does not exist is refused like any other, so that refusals reveal nothing. */
async function isInLibrary(path: string, { library }: Caller): Promise<boolean> {
  try {
    return (await Deno.realPath(path)).startsWith(`${await Deno.realPath(library)}/`);
  } catch {
    return false;
  }
}

async function isInstalledTable(table: string): Promise<boolean> {
  const { installedTables } = await import("../channels/scan/initial_table.ts");
  return (await installedTables()).some(({ path }) => path === table);
}

export const HTTP_ACCESS: { [Name in CommandName]?: Guard<Name> } = {
  status: ALLOW,
  channel: ALLOW,
  // Any other file or folder might be a playlist, which names files elsewhere.
  open: ({ source }, caller) =>
    STREAM_URL.test(source) || (/\.(rec|ts)$/.test(source) && isInLibrary(source, caller)),
  attach: ALLOW,
  play: ALLOW,
  pause: ALLOW,
  stop: ALLOW,
  forward: ALLOW,
  backward: ALLOW,
  skip: ALLOW,
  seek: ALLOW,
  still: ALLOW,
  live: ALLOW,
  mark: ALLOW,
  cut: ALLOW,
  volume: ALLOW,
  mute: ALLOW,
  audio: ALLOW,
  subtitles: ALLOW,
  delay: ALLOW,
  fit: ALLOW,
  record: ALLOW,
  release: ALLOW,
  key: ALLOW,
  show: ALLOW,
  type: ALLOW,
  info: ALLOW,
  standby: ALLOW,
  sleep: ALLOW,
  parental: ALLOW,
  pin: ALLOW,
  unlock: ALLOW,
  lock: ALLOW,
  timers: ALLOW,
  timer: ALLOW,
  scan: (args) => !("table" in args) || isInstalledTable(args.table),
  playlists: ALLOW,
  playlist: ({ action, location }) => action !== "add" || isHttpUrl(location),
  favourite: ALLOW,
  hide: ALLOW,
  move: ALLOW,
  sources: ALLOW,
  tuner: ALLOW,
  delete: ({ path }, caller) => isInLibrary(path, caller),
  listen: ({ on }) => on !== false,
  invite: ALLOW,
  settings: ALLOW,
  // The store takes no path, and only a sound device that it lists.
  set: ({ values }) => !("server" in values) || values.server === true,
  confirm: ALLOW,
  channels: ALLOW,
  groups: ALLOW,
  group: ALLOW,
  now: ALLOW,
  guide: ALLOW,
  event: ALLOW,
  search: ALLOW,
  schedule: ALLOW,
  recordings: ALLOW,
  recording: ALLOW,
  played: ALLOW,
  replay: ALLOW,
  setup: ALLOW,
  doctor: ALLOW,
  // These take only an installed table.
  scanning: ALLOW,
  signal: ALLOW,
  pair: ALLOW,
  tokens: ALLOW,
  revoke: ALLOW,
};

export function isAllowedOverHttp<Name extends CommandName>(
  name: Name,
  args: Arguments<Name>,
  caller: Caller,
): boolean | Promise<boolean> {
  const guard: Guard<Name> | undefined = HTTP_ACCESS[name];
  return guard?.(args, caller) ?? false;
}
