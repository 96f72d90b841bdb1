// How a stream's address is named in messages, logs and status.

/** Folders that servers of television have, which are nobody's account. */
const COMMON_FOLDER =
  /^(live|hls|streams?|streaming|play|movie|series|timeshift|channel(id|s|number|name)?|dvrfile|auto|tuner\d)$/i;
/** A token, or parameters as some cameras have them: /user=admin_password=secret_channel=1.sdp. */
const PRIVATE_NAME = /[=&;:@]|%3[ad]|[a-z\d]{20}/i;
/** Names that servers give their streams. */
const COMMON_NAME = /^(index|playlist|master|manifest|mono|main|live|stream|video|audio)\d?(\.\w+)?$/i;
const NUMBER = /^(v|ch)?\d+(\.\d+)?$/;
const EXTENSION = /\.(ts|m2ts?|m3u8?|pls|mp[234d]|m4[as]|mkv|aac|ogg|sdp|php|xml|gz|xz)$/i;

/** Whether the last part of a path may be a password or a key, as in /USER/PASSWORD or /live/KEY. */
export function endsPrivately({ pathname }: URL): boolean {
  const folders = pathname.split("/").filter(Boolean);
  const last = folders.pop() ?? "";
  if (PRIVATE_NAME.test(last)) return true;
  // Alone it is a station's name.
  if (!folders.length || COMMON_NAME.test(last)) return false;
  const privateCount = folders.filter((folder) => !COMMON_FOLDER.test(folder)).length;
  const stem = last.replace(EXTENSION, "");
  // After a user's name alone, even a number is taken for the password.
  if (NUMBER.test(stem)) return privateCount === 1 && stem === last;
  return privateCount > 0 || stem === last;
}

/**
 * Without the password and the query, nor what of the path may be an account or a token: Xtream's addresses are
 * /live/USER/PASSWORD/1.ts, or /USER/PASSWORD/1.
 */
export function nameOf(url: URL): string {
  const { protocol, host, pathname } = url;
  const folders = pathname.split("/").slice(1);
  const last = folders.pop();
  if (last === undefined) return `${protocol}//${host}`;
  const firstPrivate = folders.findIndex((folder) => !COMMON_FOLDER.test(folder));
  const shown = firstPrivate < 0 ? folders : [...folders.slice(0, firstPrivate), "…"];
  return `${protocol}//${host}/${[...shown, last && endsPrivately(url) ? "…" : last].join("/")}`;
}
