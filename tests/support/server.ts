// A Yagi that serves HTTP on a loopback port.
import { HEADLESS, scratchFolder } from "./programs.ts";
import { startYagi } from "./running.ts";

/**
 * Starts `yagi serve` or, with `television`, a watching Yagi on simulated outputs. Settings and state are in
 * `folder`, which is by default an empty one. The result has all that `startYagi` and `yagi pair` give.
 */
export async function startServer({ folder, args = [], env = {}, television = false } = {}) {
  await using owned = new AsyncDisposableStack();
  folder ??= owned.use(scratchFolder()).path;
  const words = [...television ? [] : ["serve"], ...args, "--listen", "127.0.0.1:0"];
  const yagi = owned.use(await startYagi(folder, words, env, television ? HEADLESS : []));
  const { ok: _, ...urls } = await yagi.must("pair");
  const url = new URL(urls.web).origin;
  const headers = { authorization: `Bearer ${urls.token}`, "content-type": "application/json" };
  const kept = owned.move();
  return {
    ...yagi,
    ...urls,
    url,
    folder,
    headers,
    watchBase: urls.playlist.replace(/\/playlist\.m3u$/, ""),
    /** Runs a command over HTTP, and gives its reply, whether that is `ok` or not. */
    async api(name, args = {}) {
      const request = { method: "POST", headers, body: JSON.stringify(args) };
      return await (await fetch(`${url}/api/${name}`, request)).json();
    },
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
