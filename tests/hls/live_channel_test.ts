// A live HLS channel of a provider's list does what an aerial's does, and the account in its address stays private.
import { Player } from "../../mod.ts";
import { Core } from "../../appliance/core/core.ts";
import { banner } from "../../appliance/ui/osd/bars.ts";
import { nameOf } from "../../pipeline/network/url_name.ts";
import { settingsIn } from "../channels/list_server.ts";
import { mediaPlaylist } from "../support/hls_forms.ts";
import { scratchFolder, yagi } from "../support/programs.ts";
import { eventually, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { serve, SMALL } from "./scripted_server.ts";
import { framesOf } from "./support.ts";

const ACCOUNT = "/live/alice/hunter2";
const PRIVATE = /alice|hunter2/;
const WINDOW = 6;

/** The clip's four seconds in a loop, each with a cue that gives its number. Channel 2 is dead. */
function serveProvider() {
  const startMs = performance.now();
  const window = (extension) => {
    const first = Math.floor((performance.now() - startMs) / 1000);
    const lines = Array.from({ length: WINDOW }, (_, at) => first + at).map((number) =>
      `${number % 4 ? "" : "#EXT-X-DISCONTINUITY\n"}#EXTINF:1,\ns${number}.${extension}`
    );
    return mediaPlaylist([`#EXT-X-MEDIA-SEQUENCE:${first}`, ...lines], "");
  };
  const hours = (count) =>
    new Date(Date.now() + count * 3_600_000).toISOString().replace(/\D/g, "").slice(0, 14);
  const server = serve((path) => {
    const [, number, extension] = /\/s(\d+)\.(ts|vtt)$/.exec(path) ?? [];
    if (extension === "ts") return SMALL.segments[number % 4];
    if (extension) {
      const second = `00:0${number % 4}`;
      return `WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:${SMALL.startTicks},LOCAL:00:00.000\n\n${second}.100 --> ${second}.900\n${number}\n`;
    }
    return {
      "/get.php": `#EXTM3U url-tvg="/xmltv.php?username=alice&password=hunter2"
#EXTINF:-1 tvg-id="one",One\n${server.url}${ACCOUNT}/1.m3u8\n#EXTINF:-1,Two\n${server.url}${ACCOUNT}/2.m3u8\n`,
      "/xmltv.php": `<tv><programme channel="one" start="${hours(-1)} +0000" stop="${
        hours(1)
      } +0000"><title>News</title></programme></tv>`,
      [`${ACCOUNT}/1.m3u8`]: `#EXTM3U
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="s",NAME="en",LANGUAGE="en",URI="cues.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=1,SUBTITLES="s"\nvideo.m3u8\n`,
      [`${ACCOUNT}/video.m3u8`]: window("ts"),
      [`${ACCOUNT}/cues.m3u8`]: window("vtt"),
    }[path];
  });
  return Object.assign(server, { list: `${server.url}/get.php?username=alice&password=hunter2` });
}

function assertFetchedOnce(server) {
  const segments = server.requests.map(({ path }) => path).filter((path) => path.endsWith(".ts"));
  assert.deepEqual(segments, [...new Set(segments)]);
  assert.equal(server.count(`${ACCOUNT}/1.m3u8`), 1);
}

function* filesIn(folder) {
  for (const { name, isDirectory } of Deno.readDirSync(folder)) {
    yield* isDirectory ? filesIn(`${folder}/${name}`) : [`${folder}/${name}`];
  }
}

test("an address is named without what may be an account", () => {
  for (
    const [url, name] of [
      ["http://me:pw@tv:81/live/alice/hunter2/1.ts?token=x", "http://tv:81/live/…/1.ts"],
      ["http://tv/1234/5678/1", "http://tv/…/1"],
      ["http://tv/timeshift/alice/hunter2/60/2026-01-01:20-00/1.ts", "http://tv/timeshift/…/1.ts"],
      ["http://tv/get.php?username=alice&password=hunter2", "http://tv/get.php"],
      ["http://tv/play/0123456789abcdef0123456789abcdef", "http://tv/play/…"],
      ["rtsp://camera/user=admin_password=hunter2_channel=1.sdp", "rtsp://camera/…"],
      ["http://tv/stream/channelid/7", "http://tv/stream/channelid/7"],
      ["http://tv/alice/hunter2", "http://tv/…/…"],
      ["http://tv/live/alice/1234", "http://tv/live/…/…"],
      ["http://tv/live/alice/hunter2.m3u8", "http://tv/live/…/…"],
      ["http://tv/live/hunter2", "http://tv/live/…"],
      ["http://tv/alice/index.m3u8", "http://tv/…/index.m3u8"],
      ["http://tv:5004/auto/v5.1", "http://tv:5004/auto/v5.1"],
      ["http://radio/jazz", "http://radio/jazz"],
      ["rtsp://camera", "rtsp://camera"],
    ]
  ) assert.equal(nameOf(new URL(url)), name);
});

test("watching, an instant recording and a timer share one download, and nothing shows the account", async () => {
  using folder = scratchFolder();
  using server = serveProvider();
  const library = `${folder.path}/library`;
  await Deno.writeTextFile(
    `${folder.path}/yagi.toml`,
    `recordings = "${library}"\nmargin_after_minutes = 0\n`,
  );
  await using running = await startYagi(folder.path, ["--channels", server.list, "1"]);
  await running.until(({ state }) => state === "play");
  const { recordings: [instant] } = await running.must("record start");
  const shown = [await running.must("timer add 1 now 3s Timed")];
  const { recordings } = await running.until(({ recordings }) => recordings.length === 2);
  await running.until(({ recordings }) => recordings.length === 1);
  shown.push(await running.must("record stop"), await running.must("timers"));
  assertFetchedOnce(server);
  const loop = Array(20).fill(SMALL.pictures(0, 1, 2, 3)).flat();
  assert.ok(recordings.includes(instant));
  for (const path of recordings) {
    // A recording may end between a picture and those that are shown before it.
    const pictures = (await framesOf(`${path}/00001.ts`))[0].slice(0, -3);
    assert.ok(pictures.length > 0);
    assert.deepEqual(pictures, loop.slice(loop.indexOf(pictures[0])).slice(0, pictures.length));
  }

  const refusal = await running.send("channel 2");
  assert.match(refusal.error, /\/live\/…\/2\.m3u8 answers 404/);
  shown.push(refusal, await running.must("status"), await running.must("playlists"));
  await running.must("quit");
  shown.push(await running.log, ...[...filesIn(library)].map((path) => Deno.readTextFileSync(path)));
  assert.doesNotMatch(JSON.stringify(shown), PRIVATE);
});

test("recording or probing a dead address does not show its account", async () => {
  using folder = scratchFolder();
  using server = serve(() => 404);
  const url = `${server.url}${ACCOUNT}/2.ts`;
  for (const args of [[url, "--record", `${folder.path}/a.ts`], ["probe", url]]) {
    const { stderr } = await yagi(args);
    assert.match(stderr, /404/);
    assert.doesNotMatch(stderr, PRIVATE);
  }
});

test("a pause goes on where it was, with every subtitle", async () => {
  using folder = scratchFolder();
  using server = serveProvider();
  const cues = [];
  await using player = new Player({
    display: "none",
    audioDevice: "none",
    timeshift: { folder: folder.path, sizeBytes: 64 * 2 ** 20 },
    onEvent: (event) =>
      event.type === "subtitle" && cues.push(...JSON.stringify(event.cue).match(/(?<=")\d+(?=")/) ?? []),
  });
  const source = { kind: "url", url: `${server.url}${ACCOUNT}/1.m3u8` };
  const playing = player.play(source, { subtitles: { wanted: "on", languages: ["en"] } });
  await eventually(() => cues.length);
  await player.pause();
  const before = cues.length;
  await eventually(() => player.progress.range?.endSeconds - player.progress.positionSeconds > 3.5);
  await player.resume();
  await eventually(() => new Set(cues.slice(before)).size >= 4);
  assert.equal(player.progress.timeshifted, true);
  const numbers = [...new Set(cues)].map(Number);
  assert.deepEqual(numbers, numbers.map((_, at) => numbers[0] + at));
  assertFetchedOnce(server);
  await player.stop();
  await playing;
});

test("the banner has the programme of the list's XMLTV guide", async () => {
  using folder = scratchFolder();
  using server = serveProvider();
  await using core = new Core(await settingsIn(folder.path, { playlists: [server.list] }), {
    refreshTimes: { firstMs: 0, lookMs: 10, nowMs: Date.now },
  });
  await core.start();
  const texts = () => {
    const drawn = [];
    const painter = new Proxy({}, { get: (_, name) => (text) => (name === "text" && drawn.push(text), 0) });
    const times = new Proxy({ nowMs: Date.now() }, { get: (known, name) => known[name] ?? (() => "") });
    const [channel] = core.lists.lineup;
    const context = { guide: core.guide, times, logos: { draw: () => false }, isRecordingThis: () => false };
    if (channel) banner(context, channel).draw(painter);
    return drawn;
  };
  await eventually(() => texts().includes("News"));
  assert.ok(texts().includes("One"));
});
