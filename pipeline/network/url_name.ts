// How a stream's address is named in messages, logs and status.

/** Folders that servers of television have, which are nobody's account. */
const COMMON_FOLDER =
  /^(live|hls|streams?|streaming|play|movie|series|timeshift|channel(id|s|number|name)?|dvrfile|auto|tuner\d)$/i;
/** A token, or parameters as some cameras have them: /user=admin_password=secret_channel=1.sdp. */
const PRIVATE_NAME = /[=&;:@]|%3[ad]|[a-z\d]{20}/i;

/**
 * Without the password and the query, nor what of the path may be an account or a token: Xtream's addresses are
 * /live/USER/PASSWORD/1.ts, or /USER/PASSWORD/1.
 */
export function nameOf({ protocol, host, pathname }: URL): string {
  const folders = pathname.split("/").slice(1);
  const last = folders.pop();
  if (last === undefined) return `${protocol}//${host}`;
  const firstPrivate = folders.findIndex((folder) => !COMMON_FOLDER.test(folder));
  const shown = firstPrivate < 0 ? folders : [...folders.slice(0, firstPrivate), "…"];
  return `${protocol}//${host}/${[...shown, PRIVATE_NAME.test(last) ? "…" : last].join("/")}`;
}
