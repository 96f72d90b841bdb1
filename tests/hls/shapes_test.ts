// HLS as providers really serve it.
import { gzipSync } from "node:zlib";
import { Player } from "../../mod.ts";
import { concat } from "../../pipeline/source/network/stream_packets.ts";
import { viewOf } from "../../pipeline/transport/bytes.ts";
import { mp4WebVttCues } from "../../pipeline/transport/subtitles/webvtt_mp4.ts";
import { crc32 } from "../../pipeline/transport/tables/crc32.ts";
import { quickTuners, readBytes } from "../source/http_server.ts";
import { mediaPlaylist } from "../support/hls_forms.ts";
import { ffmpeg, ffprobe, scratchFolder } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { WVTT_INIT, WVTT_SEGMENT } from "./wvtt.ts";
import { ALL, LARGE, listed, live, receive, serve, SMALL, UNPACED } from "./scripted_server.ts";
import { framesOf } from "./support.ts";

const bytesOf = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
const masterOf = (...uris) =>
  `#EXTM3U\n${uris.map((uri, at) => `#EXT-X-STREAM-INF:BANDWIDTH=${900_000 - at}\n${uri}\n`).join("")}`;

async function rewritten(bytes, options) {
  using folder = scratchFolder();
  await Deno.writeFile(`${folder.path}/in.ts`, bytes);
  await ffmpeg(`-copyts -i ${folder.path}/in.ts ${options} -f mpegts ${folder.path}/out.ts`);
  return await Deno.readFile(`${folder.path}/out.ts`);
}

/** The decoded pictures' and the sound's times, by ffprobe. */
async function timesOf(url) {
  using folder = scratchFolder();
  await using subscription = await quickTuners(UNPACED).subscribe({ kind: "url", url });
  await Deno.writeFile(`${folder.path}/out.ts`, await readBytes(subscription));
  const { packets } = await ffprobe(`${folder.path}/out.ts`, "-show_packets");
  const of = (kind) =>
    packets.filter(({ codec_type }) => codec_type === kind).map(({ pts_time }) => Number(pts_time))
      .sort((a, b) => a - b);
  return { video: of("video"), audio: of("audio") };
}
const longestStep = (times) => Math.max(...times.slice(1).map((time, at) => time - times[at]));

test("playlists may have a BOM, CRLF and no CODECS, and be compressed", async () => {
  const odd = (text) => new TextEncoder().encode(`\ufeff${text.replaceAll("\n", "\r\n")}`);
  const stated = (text) => new Response(gzipSync(odd(text)), { headers: { "Content-Encoding": "gzip" } });
  for (const encode of [odd, stated]) {
    const texts = { "/": masterOf("media"), "/media": mediaPlaylist(listed(ALL)) };
    using server = serve((path) => texts[path] && encode(texts[path]));
    const { pictures, notices } = await receive(server.url);
    assert.deepEqual([pictures, notices], [SMALL.pictures(...ALL), ""]);
  }
});

test("segments may hide behind an image's header", async () => {
  const png = (bytes) =>
    concat([bytesOf("\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), new Uint8Array(bytes), bytesOf("IEND\xaeB`\x82")]);
  // A GIF begins with a sync byte.
  for (const header of [png(50), png(20_000), bytesOf("GIF89a\x01\0\x01\0")]) {
    using server = serve((path) =>
      path === "/" ? mediaPlaylist(listed(ALL)) : concat([header, SMALL.segments[path[1]]])
    );
    const { pictures, notices } = await receive(server.url);
    assert.deepEqual([pictures, notices], [SMALL.pictures(...ALL), ""]);
  }
});

test("a variant with other PIDs and timestamps takes over with no gap", async () => {
  const options = "-c copy -mpegts_start_pid 900 -mpegts_pmt_start_pid 800 -output_ts_offset 700";
  const other = await Promise.all(LARGE.segments.map((bytes) => rewritten(bytes, options)));
  using server = serve((path) => {
    if (path === "/") return masterOf("a/list", "b/list");
    if (path === "/b/list") return live(ALL, 0, "#EXT-X-ENDLIST");
    if (path === "/a/list") return server.count("/a/1.ts") > server.count("/b/3.ts") ? 404 : live([0, 1]);
    return (path[1] === "a" ? SMALL.segments : other)[path[3]];
  });
  assert.deepEqual((await receive(server.url)).pictures, [...SMALL.pictures(0, 1), ...LARGE.pictures(2, 3)]);
  const { video, audio } = await timesOf(server.url);
  assert.equal(video.length, SMALL.pictures(...ALL).length);
  assert.ok(longestStep(video) < 0.15 && longestStep(audio) < 0.15, `${[video, audio].map(longestStep)}`);
});

test("an advertisement with another size, rate and PIDs keeps the timeline whole, and timed ID3 is left out", async () => {
  const advertisement = await rewritten(
    LARGE.segments[1],
    "-c:v copy -c:a aac -ar 44100 -ac 2 -mpegts_start_pid 900 -output_ts_offset 3000",
  );
  using folder = scratchFolder();
  await Deno.writeFile(`${folder.path}/tag`, bytesOf("ID3\x04\0\0\0\0\0\0"));
  const tagged = await rewritten(
    SMALL.segments[0],
    `-f data -i ${folder.path}/tag -map 1 -map 0 -c copy -muxdelay 0`,
  );
  // ffmpeg declares it as private data, in the first entry of each PMT.
  for (let at = 0; at < tagged.length; at += 188) {
    if (tagged[at + 1] !== 0x50 || tagged[at + 2] !== 0) continue;
    const table = tagged.subarray(at + 5, at + 8 + tagged[at + 7]);
    table[12] = 0x15;
    viewOf(table).setUint32(table.length - 4, crc32(table.subarray(0, -4)));
  }
  await Deno.writeFile(`${folder.path}/tagged.ts`, tagged);
  assert.equal((await ffprobe(`${folder.path}/tagged.ts`, "-show_streams")).streams[0].codec_tag, "0x0015");
  const lines = [
    ...listed([0]),
    "#EXT-X-DISCONTINUITY",
    ...listed([1]),
    "#EXT-X-DISCONTINUITY",
    ...listed([2, 3]),
  ];
  using server = serve((path) =>
    ({ "/": mediaPlaylist(lines), "/0.ts": tagged, "/1.ts": advertisement })[path]
  );
  const { pictures, sound, notices } = await receive(server.url);
  assert.deepEqual(pictures, [...SMALL.pictures(0), ...LARGE.pictures(1), ...SMALL.pictures(2, 3)]);
  assert.deepEqual([sound.length, notices], [1, ""]);
  const { video, audio } = await timesOf(server.url);
  assert.ok(longestStep(video) < 0.2 && longestStep(audio) < 0.25, `${[video, audio].map(longestStep)}`);
});

test("an advertisement in other codecs plays, and so does the programme after it", async () => {
  const advertisement = await rewritten(LARGE.segments[1], "-c:v mpeg2video -c:a ac3 -output_ts_offset 3000");
  const lines = [0, 1, 2].flatMap((index) => ["#EXT-X-DISCONTINUITY", ...listed([index])]);
  using server = serve((path) => ({ "/": mediaPlaylist(lines), "/1.ts": advertisement })[path]);
  const events = [];
  await using player = new Player({
    display: "none",
    audioDevice: "none",
    onEvent: (event) => events.push(event),
  });
  assert.equal(await player.play({ kind: "url", url: server.url }), "ended");
  assert.deepEqual(events.filter(({ type }) => type === "warning"), []);
  assert.equal(player.stats.video.decoded, SMALL.pictures(0, 1, 2).length);
});

test("WebVTT in MP4 is read, and goes into the stream", async () => {
  assert.deepEqual([...mp4WebVttCues(WVTT_INIT, WVTT_SEGMENT)], [
    { text: "Hello", ptsTicks: 45_000, durationTicks: 90_000 },
    { text: "Two\nat once", ptsTicks: 135_000, durationTicks: 22_500 },
  ]);
  const mapped = (uri, lines) => mediaPlaylist([`#EXT-X-MAP:URI="${uri}"`, ...lines]);
  using server = serve((path) =>
    ({
      "/": '#EXTM3U\n#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="en",URI="cues"\n' +
        '#EXT-X-STREAM-INF:BANDWIDTH=1,SUBTITLES="s"\nvideo\n',
      "/video": mapped("init", listed(ALL)),
      "/cues": mapped("cues.mp4", ["#EXTINF:4,\ncues.m4s"]),
      "/init": SMALL.init,
      "/cues.mp4": WVTT_INIT,
      "/cues.m4s": WVTT_SEGMENT,
    })[path] ?? SMALL.fragments[path[1]]
  );
  await using subscription = await quickTuners(UNPACED).subscribe({ kind: "url", url: server.url });
  assert.match(new TextDecoder().decode(await readBytes(subscription)), /Hello[^]*Two\nat once/);
});

test("a segment that never answers costs that segment only", async () => {
  using server = serve((path, request) => {
    if (path === "/") return mediaPlaylist(listed(ALL));
    if (path === "/1.ts") return new Promise((resolve) => request.signal.onabort = () => resolve(500));
  });
  const { pictures, notices } = await receive(server.url, {}, { segmentStallMs: 700 });
  assert.deepEqual(pictures, SMALL.pictures(0, 2, 3));
  assert.match(notices, /silent/);
});

test("going back to a live channel leaves out its redirect and its variants, unless they have expired", async () => {
  for (const first of ["master", "media"]) {
    let session = 0;
    using server = serve((path, { headers }) => {
      if (path === "/") {
        return new Response(null, {
          status: 302,
          headers: { Location: `/${first}${++session}`, "Set-Cookie": "a=1" },
        });
      }
      if (path === `/master${session}`) return masterOf(`media${session}`);
      if (path === `/media${session}` && headers.get("cookie") === "a=1") return live([0, 1]);
    });
    const tuners = quickTuners({ leadMs: Infinity, noticeMs: 30_000 });
    const visit = async () => {
      const from = server.requests.length;
      await using _ = await tuners.subscribe({ kind: "url", url: server.url });
      return server.requests.slice(from).map(({ path }) => path).filter((path) => !path.endsWith(".ts"));
    };
    assert.equal((await visit())[0], "/");
    assert.equal((await visit()).at(0), "/media1");
    assert.equal(server.count("/"), 1);
    session++;
    assert.deepEqual([...new Set(await visit())], [...new Set(["/media1", "/", `/${first}3`, "/media3"])]);
  }
});

test("a stream that was opened early goes whole to the player, and is closed if none takes it", async () => {
  using server = serve((path) => path === "/" ? mediaPlaylist(listed(ALL)) : undefined);
  const [tuners, source] = [quickTuners(UNPACED), { kind: "url", url: server.url }];
  await using _early = tuners.openEarly(source, {});
  await eventually(() => server.count("/3.ts"));
  await using subscription = await tuners.subscribe(source, { canSeek: true });
  assert.deepEqual((await framesOf(await readBytes(subscription)))[0], SMALL.pictures(...ALL));
  assert.deepEqual([server.count("/"), server.count("/0.ts")], [1, 1]);

  const closed = Promise.withResolvers();
  using silent = serve((_, { signal }) => (signal.onabort = () => closed.resolve(500), closed.promise));
  const unwanted = tuners.openEarly({ kind: "url", url: silent.url }, {});
  await eventually(() => silent.count("/"));
  await unwanted[Symbol.asyncDispose]();
  await closed.promise;
});
