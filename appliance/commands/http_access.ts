// Which commands a network client may run. One with no row here is refused.
// No row may let a client name a file outside the library, or run a program.
import { isHttpUrl } from "../base/files.ts";
import type { Arguments, CommandName } from "./schemas.ts";

/** Whether a network client may give these arguments. */
type Guard<Name extends CommandName> = (args: Arguments<Name>) => boolean;

const ALLOW = (): boolean => true;

export const HTTP_ACCESS: { [Name in CommandName]?: Guard<Name> } = {
  status: ALLOW,
  channel: ALLOW,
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
  timers: ALLOW,
  timer: ALLOW,
  scan: (args) => !("table" in args),
  playlists: ALLOW,
  playlist: ({ action, location }) => action !== "add" || isHttpUrl(location),
  favourite: ALLOW,
  hide: ALLOW,
  move: ALLOW,
  sources: ALLOW,
  tuner: ALLOW,
  // It takes only what the library lists.
  delete: ALLOW,
  channels: ALLOW,
  groups: ALLOW,
  now: ALLOW,
  guide: ALLOW,
  event: ALLOW,
  search: ALLOW,
  schedule: ALLOW,
  recordings: ALLOW,
  recording: ALLOW,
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

export function isAllowedOverHttp<Name extends CommandName>(name: Name, args: Arguments<Name>): boolean {
  const guard: Guard<Name> | undefined = HTTP_ACCESS[name];
  return guard?.(args) ?? false;
}
