// The first picture of a live HLS channel, from nginx behind 50 ms of delay, beside mpv. Both players run on the host
// with outputs that show nothing, take turns, and are timed from outside.
import net from "node:net";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { EXECUTABLE, testCard } from "../support/box.ts";
import { startNginx } from "../support/nginx.ts";
import { ffmpeg, HEADLESS, scratchFolder } from "../support/programs.ts";
import { connectTo, sleep } from "../support/running.ts";
import { atMost, median, ms, times } from "./figures.ts";
import { mpv } from "./players.ts";

const ROUND_TRIP_MS = 50;
/** After one more, which only fills the caches. */
const TURNS = 7;
const POLL_MS = 3;
const SETTLING_MS = 1000;
const TIMEOUT_MS = 20_000;
const TARGET = 0.7;

/** Each byte is half a round trip late in each direction, and a new connection takes a whole one, as TCP's does. */
async function startDelay(port) {
  const sockets = new Set();
  const server = net.createServer({ noDelay: true }, (client) => {
    const upstream = net.connect({ port, host: "127.0.0.1", noDelay: true });
    const openAtMs = performance.now() + ROUND_TRIP_MS;
    for (const [from, to] of [[client, upstream], [upstream, client]]) {
      sockets.add(from);
      let sending = Promise.resolve();
      const later = (send) => {
        const dueMs = Math.max(openAtMs, performance.now()) + ROUND_TRIP_MS / 2;
        sending = sending.then(() =>
          dueMs > performance.now() && sleep(Math.max(0, dueMs - performance.now()))
        ).then(
          send,
        );
      };
      from.on("data", (bytes) => later(() => to.write(bytes))).on("error", () => {});
      from.on("close", () => later(() => to.end()));
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    [Symbol.dispose]: () => (server.close(), sockets.forEach((socket) => socket.destroy())),
  };
}

/** One variant, which leaves mpv the least to probe. The playlists have no end, so both players take them as live. */
function makeChannel(folder, form, card) {
  const streams = form === "fmp4" && "v:0,agroup:a a:0,agroup:a";
  return ffmpeg(
    `-t 24 -i ${card} -c:v copy -b:v 8M -c:a aac -aac_coder fast -b:a 128k -f hls -hls_time 4 -hls_list_size 0
    -hls_flags omit_endlist -master_pl_name index.m3u8 ${streams ? "-hls_segment_type fmp4" : ""}`,
    ...streams ? ["-var_stream_map", streams] : [],
    `${folder}/media${streams ? "%v" : ""}.m3u8`,
  );
}

function stopping(child) {
  return async () => {
    child.kill("SIGKILL");
    await child.status;
  };
}

/** Each resolves at its first picture, with `open(url)`, which resolves at that of another channel. */
const PLAYERS = {
  async yagi(folder, url) {
    const path = `${folder}/${crypto.randomUUID().slice(0, 8)}`;
    const child = new Deno.Command(EXECUTABLE, {
      args: [url, ...HEADLESS, "--control", path],
      env: { CONFIGURATION_DIRECTORY: folder, STATE_DIRECTORY: folder },
      stdin: "null",
      stderr: "null",
    }).spawn();
    const until = async (holds) => {
      for (const endMs = performance.now() + TIMEOUT_MS; !await holds(); await sleep(POLL_MS)) {
        if (performance.now() > endMs) throw new Error("Yagi showed no picture");
      }
    };
    await until(() => Deno.stat(path).catch(() => null));
    const control = await connectTo(path);
    const shown = async () => (await control.send("status")).stats.video.shown;
    await until(shown);
    return {
      async open(url) {
        // The old channel has stopped by the time of the answer.
        await control.send(`open ${url}`);
        const before = await shown();
        await until(async () => await shown() > before);
      },
      [Symbol.asyncDispose]: () => (control[Symbol.dispose](), stopping(child)()),
    };
  },
  async mpv(folder, url) {
    const path = `${folder}/${crypto.randomUUID().slice(0, 8)}`;
    const [command, ...options] = mpv("720p").trim().split(" ").filter((option) =>
      option !== "--really-quiet"
    );
    const outputs = ["--vo=null", "--ao=null", "--quiet", "--msg-level=all=no,cplayer=v"];
    const args = [...options, ...outputs, `--input-ipc-server=${path}`, url];
    const child = new Deno.Command(command, { args, stdin: "null", stdout: "piped", stderr: "null" }).spawn();
    const lines = createInterface({ input: Readable.fromWeb(child.stdout) })[Symbol.asyncIterator]();
    const firstPicture = async () => {
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        if (line.value.includes("first video frame after restart shown")) return;
      }
      throw new Error("mpv showed no picture");
    };
    await firstPicture();
    const control = await Deno.connect({ transport: "unix", path });
    return {
      async open(url) {
        await control.write(new TextEncoder().encode(`loadfile ${url}\n`));
        await firstPicture();
      },
      [Symbol.asyncDispose]: () => (control.close(), stopping(child)()),
    };
  },
};

export async function hlsFirstPicture(form) {
  using folder = scratchFolder();
  await makeChannel(folder.path, form, await testCard("720p"));
  await using nginx = await startNginx(folder.path);
  using delay = await startDelay(nginx.port);
  const waitsMs = { start: { yagi: [], mpv: [] }, change: { yagi: [], mpv: [] } };
  for (let turn = 0; turn <= TURNS; turn++) {
    for (const [name, start] of Object.entries(PLAYERS)) {
      let fromMs = performance.now();
      await using player = await start(folder.path, `${delay.url}/index.m3u8?first`);
      waitsMs.start[name].push(performance.now() - fromMs);
      await sleep(SETTLING_MS);
      fromMs = performance.now();
      await player.open(`${delay.url}/index.m3u8?second`);
      waitsMs.change[name].push(performance.now() - fromMs);
    }
  }
  return [["change", "Channel change"], ["start", "Start"]].map(([kind, label]) => {
    const [ours, theirs] = [waitsMs[kind].yagi, waitsMs[kind].mpv].map((waits) => median(waits.slice(1)));
    const measure = `${label} to first picture against mpv, HLS ${form}`;
    return atMost(measure, ours / theirs, TARGET, times, `${ms(ours)}; mpv ${ms(theirs)}`);
  });
}
