// Channels over HTTP, from a SAT>IP server's tuner and from URLs, as other people's players get them.
import { serve } from "../../appliance/app/serve/serve.ts";
import { Core } from "../../appliance/core/core.ts";
import { sourceOfChannel } from "../../appliance/channels/resolve_source.ts";
import { VISIT_TIMES } from "../../appliance/guide/idle_visits.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { eit, MINUTE } from "../guide/tables.ts";
import { startSatipServer } from "../satip/server.ts";
import { interleaved, rtpDatagram, startRtspServer } from "../source/rtsp_server.ts";
import { makeClip } from "../support/clips.ts";
import { startHdHomeRun } from "../support/hdhomerun_server.ts";
import { ffmpeg, run, scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, connectTo, eventually } from "../support/running.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";
import {
  CLIP_SECONDS,
  hashesIn,
  makeMultiplex,
  pictureHashes,
  pidsOf,
  placeIn,
  stalledViewer,
  tunedChannels,
  view,
} from "./support.ts";

const NOBODY = 65534;
const CHANNELS = [["One", 474, 1], ["Two", 474, 2], ["Radio", 474, 3], ["Other", 482, 1], ["Gone", 474, 9]];

/** One tuner. Each multiplex says what is on its first service. */
async function startSatipSetup(options = {}) {
  await using owned = new AsyncDisposableStack();
  const folder = owned.use(scratchFolder()).path;
  const clip = await makeMultiplex(`${folder}/clip.ts`);
  const startMs = Math.floor(Date.now() / 1000) * 1000 - MINUTE;
  const withGuide = (title) => {
    const [bytes, tables] = [Deno.readFileSync(clip), new Multiplexer()];
    const parts = [];
    for (let at = 0; at < bytes.length; at += 200 * 188) {
      parts.push(
        tables.sections(0x12, eit(1, [[7, startMs, 30, title]])).take(),
        bytes.subarray(at, at + 200 * 188),
      );
    }
    return concat(...parts);
  };
  const multiplexes = { 474: withGuide("News"), 482: withGuide("Film") };
  const satip = owned.use(
    await startSatipServer({ multiplexes, seconds: CLIP_SECONDS / 2, tuners: "DVBT2-1", ...options }),
  );
  Deno.writeTextFileSync(`${folder}/channels.conf`, tunedChannels(CHANNELS));
  Deno.writeTextFileSync(
    `${folder}/yagi.toml`,
    `channels = "channels.conf"\nstate_dir = "state"\nrecordings = "library"\nguide_scan = false
    discovery = "off"\nnetwork_tuners = ["${satip.address}"]\nmargin_before_minutes = 0\n`,
  );
  const kept = owned.move();
  return { folder, clip, satip, [Symbol.asyncDispose]: () => kept.disposeAsync() };
}

async function startCore(folder, streamLimits) {
  const core = new Core(await loadSettings({ config: `${folder}/yagi.toml` }), { streamLimits, log() {} });
  await core.start();
  const channels = [...await core.channels()];
  return Object.assign(core, { all: channels, live: await core.streams() });
}

test("ffmpeg, mpv and VLC play from the playlist, and show the source's own frames", async () => {
  await using home = await startSatipSetup();
  const { folder, clip, satip } = home;
  // Players go on to the next entry.
  Deno.writeTextFileSync(`${folder}/channels.conf`, tunedChannels(CHANNELS.slice(0, 1)));
  await using server = await startServer({ folder });
  const source = await pictureHashes(clip, "0:p:1:v");
  const urls = (await (await fetch(server.playlist)).text()).split("\n").filter((line) =>
    line.startsWith("http")
  );

  const head = await fetch(urls[0], { method: "HEAD" });
  assert.deepEqual([head.status, head.headers.get("content-type"), satip.sessions.size], [
    200,
    "video/mp2t",
    0,
  ]);

  const byMpv = async () => {
    const output = `--o=${folder}/mpv.md5 --of=framemd5 --ovc=rawvideo --frames=30 --no-audio`;
    const options = `--no-config --load-scripts=no --ytdl=no --demuxer-lavf-analyzeduration=0.2 ${output}`;
    const mpv = await run("mpv", [...options.split(" "), server.playlist]);
    assert.equal(mpv.code, 0, mpv.stdout);
    return hashesIn(await Deno.readTextFile(`${folder}/mpv.md5`));
  };
  const byVlc = async () => {
    using own = scratchFolder();
    Deno.chmodSync(own.path, 0o777);
    const path = `${own.path}/pictures.y4m`;
    const options =
      `-I dummy --no-audio --no-osd --no-metadata-network-access --avcodec-hw none --no-drop-late-frames
      --no-skip-frames --no-avcodec-hurry-up -V yuv --yuv-yuv4mpeg2 --yuv-chroma I420 --yuv-file ${path}`;
    await using _vlc = new Deno.Command("vlc", {
      args: [...options.split(/\s+/), server.playlist],
      env: { HOME: own.path },
      stdout: "null",
      stderr: "null",
      // It refuses to run as root.
      ...Deno.uid() === 0 && { uid: NOBODY, gid: NOBODY },
    }).spawn();
    await eventually(async () => (await Deno.stat(path).catch(() => null))?.size > 32 * 160 * 96 * 1.5);
    return await pictureHashes(path, "0:v", "-frames:v 30 -vf crop=160:90:0:0");
  };
  const [fromFfmpeg, fromMpv, fromVlc] = await Promise.all([
    pictureHashes(urls[0], "0:v", "-frames:v 30"),
    byMpv(),
    byVlc(),
  ]);
  for (const [player, hashes] of Object.entries({ fromFfmpeg, fromMpv })) {
    assert.deepEqual([hashes.length, placeIn(source, hashes) % 50], [30, 0], player);
  }
  // It shows pictures by its clock, so it may repeat one or pass over one.
  assert.ok(new Set(fromVlc).size > 1 && fromVlc.every((hash) => source.includes(hash)), `${fromVlc}`);
  await eventually(() => satip.sessions.size === 0);
});

test("viewers share a tuner that filters PIDs, get 503 beyond it, and give way to a timer", async () => {
  await using home = await startSatipSetup({ wholeMultiplex: false });
  const { folder, clip, satip } = home;
  await using server = await startServer({ folder });
  const urlOf = (number) => `${server.watchBase}/channel/${number}.ts`;
  await using one = await view(urlOf(1));
  await using two = await view(`${server.watchBase}/auto/v2`);
  await using radio = await view(urlOf(3));
  assert.equal(satip.sessions.size, 1);
  assert.match(await (await fetch(`${server.watchBase}/tuners.html`)).text(), /Tuner 2 Channel<\/td><td>3</);

  const refusals = await Promise.all([4, 5, 77].map(async (number) => {
    const response = await fetch(urlOf(number));
    const { code, error } = await response.json();
    if (number === 4) assert.match(error, /busy at 474/);
    return [response.status, code, response.headers.get("x-hdhomerun-error").slice(0, 3)];
  }));
  assert.deepEqual(refusals, [[503, "busy", "805"], [503, "unknown-service", "807"], [
    404,
    "unknown-channel",
    "801",
  ]]);

  await server.must("timer add Other now 10m Film");
  await Promise.all([one.ended, two.ended, radio.ended]);
  for (
    const [viewer, pids] of [[one, [0, 256, 257, 4096]], [two, [0, 258, 259, 4097]], [radio, [0, 260, 4098]]]
  ) {
    const bytes = await viewer.bytes();
    assert.equal(bytes.length % 188, 0);
    assert.deepEqual(pidsOf(bytes).slice(0, 2), [0, pids.at(-1)]);
    assert.deepEqual([...new Set(pidsOf(bytes))].sort((a, b) => a - b), pids);
  }
  await Deno.writeFile(`${folder}/two.ts`, await two.bytes());
  const hashes = await pictureHashes(`${folder}/two.ts`, "0:v", "-frames:v 6");
  assert.equal(placeIn(await pictureHashes(clip, "0:p:2:v"), hashes) % 12, 0);

  const refused = await fetch(urlOf(1));
  assert.deepEqual([refused.status, (await refused.json()).code], [503, "busy"]);
  await using besideTheRecording = await view(urlOf(4));
  await eventually(() => besideTheRecording.length > 0);
});

test("a viewer can zap on one tuner, outranks the guide, and gives way to the television", async () => {
  await using home = await startSatipSetup();
  await using core = await startCore(home.folder, { zapWaitMs: 60_000 });
  const [one, , , other] = core.all;
  const sourceOf = (channel) => sourceOfChannel(channel, core.configuration).source;
  let lost;
  await using _visit = await core.tuners.subscribe(sourceOf(other), {
    priority: "spare",
    onLost: (why) => lost = why,
  });
  const first = await core.live.open(one);
  assert.equal(lost.code, "busy");
  await assert.rejects(core.tuners.subscribe(sourceOf(other), { priority: "spare" }), { code: "busy" });
  await eventually(() => core.guide.nowAndNext(one, Date.now()).now?.title === "News");

  const subscribe = core.tuners.subscribe.bind(core.tuners);
  // The last stream is closed only once the next has been refused.
  core.tuners.subscribe = (...args) =>
    subscribe(...args).catch((error) => (first[Symbol.dispose](), Promise.reject(error)));
  using second = await core.live.open(other);
  assert.equal(await first.ended, "ended");

  await using _television = await subscribe(sourceOf(one), { priority: "watching" });
  while (await second.read());
  assert.equal(await second.ended, "ended");
});

/** Makes a broadcast go on without keyframes of service 1, which ffmpeg marks with random_access_indicator. */
function stopKeyframes(bytes) {
  pidsOf(bytes).forEach((pid, index) => {
    const packet = bytes.subarray(index * 188);
    if (pid === 256 && packet[1] & 0x40 && packet[3] & 0x20 && packet[5] & 0x40) packet.set([0x1f, 0xff], 1);
  });
}

/** Reads until `count` PES packets or sections have begun on `pid`. */
async function readStarts(stream, pid, count) {
  const parts = [];
  while (count > 0) {
    const bytes = (await stream.read()).slice();
    parts.push(bytes);
    count -= pidsOf(bytes).filter((each, at) => each === pid && bytes[at * 188 + 1] & 0x40).length;
  }
  return concat(...parts);
}

async function assertStartsOnKeyframe(core, channel, { folder, clip }) {
  using stream = await core.live.open(channel);
  await Deno.writeFile(`${folder}/kept.ts`, await readStarts(stream, 256, 4));
  const hashes = await pictureHashes(`${folder}/kept.ts`, "0:v", "-frames:v 2");
  assert.equal(placeIn(await pictureHashes(clip, "0:p:1:v"), hashes) % 50, 0);
}

/** So that no keyframe grows too old, however slow the machine is. */
const KEEP_ALL = { keptMs: 1e6 };

test("a service of the television's multiplex starts from a keyframe that has already passed", async () => {
  await using home = await startSatipSetup();
  await using core = await startCore(home.folder, KEEP_ALL);
  const [one, two] = core.all;
  const television = await core.tuners.subscribe(sourceOfChannel(two, core.configuration).source);
  await eventually(() => core.tuners.subscriptions.length === 2);
  {
    // More of service 2's pictures than service 1 has in a group.
    using neighbour = await core.live.open(two);
    await readStarts(neighbour, 258, 75);
  }
  stopKeyframes(home.satip.options.multiplexes[474]);
  await assertStartsOnKeyframe(core, one, home);
  // As for a player that probes a stream, and then opens it again.
  await assertStartsOnKeyframe(core, one, home);
  await television[Symbol.asyncDispose]();
  await eventually(() => core.tuners.subscriptions.length === 0);
});

test("so does the television's URL, whose one connection ends with the television's use of it", async () => {
  using scratch = scratchFolder();
  const folder = scratch.path;
  const clip = await makeMultiplex(`${folder}/clip.ts`);
  const bytes = await Deno.readFile(clip);
  const senders = [];
  const closed = Promise.withResolvers();
  await using upstream = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => {
      const start = (sender) => (senders.push(sender), sender.enqueue(bytes.subarray(0, 100 * 188)));
      const body = new ReadableStream({ start, cancel: closed.resolve });
      return new Response(body, { headers: { "content-type": "video/mp2t" } });
    },
  );
  const list = `#EXTM3U\n#EXTINF:-1,A\n#EXTVLCOPT:program=1\nhttp://127.0.0.1:${upstream.addr.port}/\n`;
  Deno.writeTextFileSync(`${folder}/list.m3u`, list);
  Deno.writeTextFileSync(`${folder}/yagi.toml`, `channels = "list.m3u"\nstate_dir = "state"\n`);
  await using core = await startCore(folder, KEEP_ALL);
  const [channel] = core.all;
  await using television = await core.tuners.subscribe(sourceOfChannel(channel, core.configuration).source);
  await eventually(() => core.tuners.subscriptions.length === 2);
  // A keyframe, and then more than the burst that a new subscriber is given. Nothing follows.
  const stuffing = new Uint8Array(188 * 100_000);
  for (let at = 0; at < stuffing.length; at += 188) stuffing.set([0x47, 0x1f, 0xff, 0x10], at);
  const sent = concat(bytes.subarray(100 * 188), stuffing);
  senders[0].enqueue(sent);
  let received = 0;
  for await (const chunk of readChunks(television.streamHandle)) {
    if ((received += chunk.length) > sent.length) break;
  }
  await assertStartsOnKeyframe(core, channel, { folder, clip });
  await television[Symbol.asyncDispose]();
  await closed.promise;
  await eventually(() => core.tuners.subscriptions.length === 0);
  assert.equal(senders.length, 1);
});

test("RTSP and HDHomeRun channels are streamed, and give their session or tuner back", async () => {
  using folder = scratchFolder();
  const clip = await makeMultiplex(`${folder.path}/clip.ts`);
  const bytes = await Deno.readFile(clip);
  const channels = [{ number: "7", name: "Seven", program: 1 }];
  const multiplex = { frequencyHz: 474e6, modulation: "t8dvbt2", bytes, seconds: CLIP_SECONDS / 2, channels };
  await using device = await startHdHomeRun({ multiplexes: [multiplex] });
  await using camera = await startRtspServer(({ method, header, socket }) => {
    if (method === "SETUP" && !/TCP/.test(header("transport"))) return { status: 461 };
    const send = () => {
      for (let sequence = 0; sequence * 1316 < bytes.length; sequence++) {
        const payload = bytes.subarray(sequence * 1316, (sequence + 1) * 1316);
        socket.write(interleaved(0, rtpDatagram({ sequence, type: 33, payload })));
      }
    };
    return {
      DESCRIBE: { body: "v=0\r\nm=video 0 RTP/AVP 33\r\na=control:ts\r\n" },
      SETUP: { headers: { Session: "7", Transport: header("transport") } },
      PLAY: { after: send },
    }[method] ?? {};
  });
  const entries = [camera.url, `hdhomerun://${device.id}/v7`].map((url) => `#EXTINF:-1,A\n${url}\n`);
  Deno.writeTextFileSync(`${folder.path}/list.m3u`, `#EXTM3U\n${entries.join("")}`);
  Deno.writeTextFileSync(
    `${folder.path}/yagi.toml`,
    `channels = "list.m3u"\nnetwork_tuners = ["${device.url}"]\ndiscovery = "off"\nguide_scan = false\n`,
  );
  await using server = await startServer({ folder: folder.path });
  const source = await pictureHashes(clip, "0:p:1:v");
  for (const number of [1, 2]) {
    const hashes = await pictureHashes(`${server.watchBase}/channel/${number}.ts`, "0:v", "-frames:v 10");
    assert.deepEqual([hashes.length, placeIn(source, hashes) % 50], [10, 0], `channel ${number}`);
  }
  // A session over TCP ends with its connection. A server that is slow may never read the TEARDOWN.
  await eventually(() => camera.requests.every(({ socket }) => socket.destroyed));
  await eventually(() => device.inUse() === 0);
});

test("serve gathers the guide on an idle tuner, and gives it out as XMLTV", async () => {
  await using home = await startSatipSetup();
  const config = `${home.folder}/yagi.toml`;
  Deno.writeTextFileSync(config, Deno.readTextFileSync(config).replace("guide_scan = false", ""));
  using times = new DisposableStack();
  times.adopt({ ...VISIT_TIMES }, (usual) => Object.assign(VISIT_TIMES, usual));
  VISIT_TIMES.firstSeconds = 0;
  Deno.writeTextFileSync(`${home.folder}/channels.conf`, tunedChannels([CHANNELS[3]]));
  const options = { config, listen: "127.0.0.1:0", control: `${home.folder}/control` };
  const ready = Promise.withResolvers();
  const serving = serve(await loadSettings(options), Infinity, () => Promise.resolve(ready.resolve()));
  await Promise.race([ready.promise, serving]);
  using client = await connectTo(options.control);
  await using _stop = { [Symbol.asyncDispose]: () => client.send("quit").then(() => serving) };
  const { xmltv } = await client.send("pair");
  await eventually(async () => />Film</.test(await (await fetch(xmltv)).text()));
});

test("a recording feeds the guide", async () => {
  await using home = await startSatipSetup();
  await using core = new Core(await loadSettings({ config: `${home.folder}/yagi.toml` }), { log() {} });
  await core.start();
  const channel = (await core.channels()).byNumber(4);
  const { startRecording } = await import("../../pipeline/record/recorder.ts");
  const { source, selection } = sourceOfChannel(channel, core.configuration);
  const target = { kind: "stream", path: `${home.folder}/out.ts` };
  const recording = await startRecording(source, target, { tuners: core.tuners, selection });
  await eventually(() => core.guide.nowAndNext(channel, Date.now()).now?.title === "Film");
  await recording.stop();
});

test("HTTP, HLS, radio and file channels are streamed, and a refusal does not give their address away", async () => {
  using folder = scratchFolder();
  const { path } = folder;
  const clip = await makeMultiplex(`${path}/clip.ts`);
  await ffmpeg(
    `-i ${clip} -map 0:p:1 -c copy -f hls -hls_time 2 -hls_playlist_type vod`,
    `${path}/index.m3u8`,
  );
  await ffmpeg(`-i ${clip} -map 0:p:3 -c copy -f mp2`, `${path}/radio.mp2`);
  await using live = await broadcastOverHttp(clip, CLIP_SECONDS / 2);
  await using files = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) => {
    const bytes = await Deno.readFile(path + new URL(url).pathname).catch(() => null);
    const headers = url.endsWith("mp2") ? { "content-type": "audio/mpeg", "icy-name": "Radio" } : {};
    return new Response(bytes, { status: bytes ? 200 : 403, headers });
  });
  const base = `http://127.0.0.1:${files.addr.port}`;
  const urls = [
    live.url,
    `${base}/index.m3u8`,
    `${base}/radio.mp2`,
    `${base}/clip.ts`,
    `${base}/ann/hunter2/5.ts`,
  ];
  Deno.writeTextFileSync(
    `${path}/list.m3u`,
    `#EXTM3U\n${urls.map((url, at) => `#EXTINF:-1,C${at}\n${url}\n`).join("")}`,
  );
  await using server = await startServer({ folder: path, args: ["--channels", `${path}/list.m3u`] });
  const urlOf = (number) => `${server.watchBase}/channel/${number}.ts`;
  const source = await pictureHashes(clip, "0:p:1:v");
  const [http, hls, radio, file] = await Promise.all([
    pictureHashes(urlOf(1), "0:v", "-frames:v 10"),
    pictureHashes(urlOf(2), "0:v", "-frames:v 10"),
    pictureHashes(urlOf(3), "0:a", "-frames:a 10 -c copy"),
    pictureHashes(urlOf(4)),
  ]);
  assert.deepEqual([placeIn(source, http) % 50, hls, file], [0, source.slice(0, 10), source]);
  const sound = await pictureHashes(clip, "0:p:3:a", "-c copy");
  assert.ok(radio.length === 10 && radio.every((hash) => sound.includes(hash)));
  const refused = await fetch(urlOf(5));
  assert.equal(refused.status, 503);
  assert.doesNotMatch(await refused.text(), /hunter2|127\.0\.0\.1/);
});

test("a stalled viewer is hung up on, while another of its service misses nothing", async () => {
  using folder = scratchFolder();
  const video = "-c:v mpeg2video -g 12 -b:v 16M -minrate 16M -maxrate 16M -bufsize 2M";
  const clip = await Deno.readFile(
    await makeClip(`${folder.path}/clip.ts`, { seconds: 0.48, video, audio: null }),
  );
  // It sends a clip whenever the healthy viewer has had all but the last, so no speed is assumed.
  let [sent, healthyBytes, isOver, wake] = [0, 0, false, () => {}];
  const enough = Promise.withResolvers();
  function onData(length) {
    healthyBytes = length;
    // The bound, and more than the kernel's buffers hold.
    if (length > 20 * 2 ** 20) enough.resolve();
    wake();
  }
  async function* broadcast() {
    while (!isOver) {
      if (sent - healthyBytes > 3 * clip.length) {
        await new Promise((resolve) => wake = resolve);
        continue;
      }
      yield clip.map((byte, at) => at % 188 === 3 ? byte & 0xf0 | counted(at) : byte);
      sent += clip.length;
    }
  }
  const counters = new Uint8Array(256);
  const counted = (at) => clip[at - 2] & 0x1f ^ 1 ? 0 : counters[clip[at - 1]]++ & 15;
  await using upstream = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(ReadableStream.from(broadcast())),
  );
  using _stop = { [Symbol.dispose]: () => (isOver = true, wake()) };
  Deno.writeTextFileSync(
    `${folder.path}/list.m3u`,
    `#EXTM3U\n#EXTINF:-1,A\nhttp://127.0.0.1:${upstream.addr.port}/\n`,
  );
  await using server = await startServer({
    folder: folder.path,
    args: ["--channels", `${folder.path}/list.m3u`],
  });
  const url = `${server.watchBase}/channel/1.ts`;
  using stalled = await stalledViewer(url);
  await using viewer = await view(url, onData);
  await Promise.race([
    enough.promise,
    viewer.ended.then(() => assert.fail("The healthy viewer's stream ended")),
  ]);
  isOver = true;
  let received = 0;
  for (let count; (count = await stalled.read(new Uint8Array(2 ** 20)).catch(() => null));) received += count;
  assert.ok(received > 0 && received < 12 * 2 ** 20, `${received}`);
  const bytes = await viewer.bytes();
  const counts = pidsOf(bytes).flatMap((pid, at) => pid === 256 ? bytes[at * 188 + 3] & 15 : []);
  assert.equal(counts.findIndex((count, at) => at > 0 && count !== (counts[at - 1] + 1 & 15)), -1);
});
