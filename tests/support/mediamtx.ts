// mediamtx on loopback, fed by ffmpeg.
import { MEDIAMTX } from "./peers.ts";
import { scratchFolder } from "./programs.ts";

function freeTcpPort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Every listener is off but those that have a port here. `rtpPort` is even. JSON is YAML too. */
export function mediamtxConfig({ rtspPort, rtpPort = 0, hlsPort = 0 }, more = {}) {
  const off = ["api", "metrics", "pprof", "playback", "rtmp", "webrtc", "srt"];
  return JSON.stringify({
    ...Object.fromEntries(off.map((name) => [name, false])),
    rtspAddress: `127.0.0.1:${rtspPort}`,
    rtspTransports: rtpPort ? ["udp", "tcp"] : ["tcp"],
    rtpAddress: `127.0.0.1:${rtpPort}`,
    rtcpAddress: `127.0.0.1:${rtpPort + 1}`,
    hls: hlsPort > 0,
    hlsAddress: `127.0.0.1:${hlsPort}`,
    paths: { all_others: {} },
    ...more,
  });
}

/** Stops a child when disposed of. */
function stopping(child) {
  return {
    status: child.status,
    async [Symbol.asyncDispose]() {
      try {
        child.kill("SIGKILL");
      } catch { /* It has ended. */ }
      await child.status;
    },
  };
}

/** `config` has further settings of mediamtx's. */
export async function startMediamtx({ hls = false, udp = false, config = {} } = {}) {
  await using onFailure = new AsyncDisposableStack();
  const folder = onFailure.use(scratchFolder()).path;
  const ports = {
    rtspPort: freeTcpPort(),
    hlsPort: hls ? freeTcpPort() : 0,
    // Below the ports that the kernel hands out.
    rtpPort: udp ? 10000 + 2 * (Deno.pid % 10000) : 0,
  };
  await Deno.writeTextFile(`${folder}/mediamtx.yml`, mediamtxConfig(ports, config));
  const child = new Deno.Command(MEDIAMTX, { args: ["mediamtx.yml"], cwd: folder, stdout: "piped" }).spawn();
  let log = "", hasEnded = false, grown = Promise.withResolvers();
  const reading = (async () => {
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      log += text;
      grown.resolve();
      grown = Promise.withResolvers();
    }
    hasEnded = true;
    grown.resolve();
  })();
  onFailure.defer(() => reading);
  onFailure.use(stopping(child));
  /** Waits until the log, from `from` on, matches. */
  const logs = async (pattern, from = 0) => {
    while (!pattern.test(log.slice(from))) {
      if (hasEnded) throw new Error(`mediamtx has ended:\n${log}`);
      await grown.promise;
    }
  };
  await logs(hls ? /\[HLS\] (listener|started)/ : /\[RTSP\] (listener|started)/);
  const owned = onFailure.move();
  const rtspUrl = (path) => `rtsp://127.0.0.1:${ports.rtspPort}/${path}`;
  return {
    ...ports,
    rtspUrl,
    hlsUrl: (path) => `http://127.0.0.1:${ports.hlsPort}/${path}/index.m3u8`,
    log: () => log,
    logs,
    /** `args` are ffmpeg's, up to its output. Resolves once the stream is there; disposing of the result stops it. */
    async publish(path, args) {
      const from = log.length;
      const output = ["-f", "rtsp", "-rtsp_transport", "tcp", rtspUrl(path)];
      const all = ["-v", "error", "-nostdin", ...args, ...output];
      const publisher = owned.use(stopping(new Deno.Command("ffmpeg", { args: all }).spawn()));
      const isThere = await Promise.race([
        logs(new RegExp(`is publishing to path '${path}'`), from).then(() => true),
        publisher.status.then(({ success }) => success),
      ]);
      if (!isThere) throw new Error(`ffmpeg could not publish:\n${log}`);
      return publisher;
    },
    [Symbol.asyncDispose]: () => owned.disposeAsync(),
  };
}
