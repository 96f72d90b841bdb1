// HLS that ffmpeg made and nginx serves, and live HLS from mediamtx.
import { Player } from "../../mod.ts";
import { startRecordings } from "../../pipeline/record/recorder.ts";
import { quickTuners } from "../source/http_server.ts";
import { expiringLocations, makeHlsForms } from "../support/hls_forms.ts";
import { startMediamtx } from "../support/mediamtx.ts";
import { startNginx } from "../support/nginx.ts";
import { NEEDS_MEDIAMTX } from "../support/peers.ts";
import { ffmpeg, ffprobe, scratchFolder, yagi } from "../support/programs.ts";
import { eventually } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { framesOf, makeSource, RATE } from "./support.ts";

async function serveForms() {
  const stack = new AsyncDisposableStack();
  const folder = stack.use(scratchFolder()).path;
  const clip = await makeSource(folder);
  const names = await makeHlsForms(folder, clip);
  const nginx = stack.use(await startNginx(folder, await expiringLocations()));
  return { folder, clip, names, nginx, [Symbol.asyncDispose]: () => stack.disposeAsync() };
}

async function record(url, path, tuners) {
  const notices = [];
  const options = { tuners, onNotice: (notice) => notices.push(notice) };
  const [recording] = await startRecordings(
    { kind: "url", url },
    [{ target: { kind: "stream", path } }],
    options,
  );
  await recording.finished;
  assert.deepEqual(notices, [], url);
  return path;
}

test("a recording of each form holds the source's frames", async (context) => {
  await using served = await serveForms();
  const { folder, clip, names, nginx } = served;
  const [video, english, german] = await framesOf(clip);
  assert.equal(video.length, 4 * RATE);
  const expected = { languages: [video, english, german], radio: [english] };
  const tuners = quickTuners();
  for (const name of names) {
    await context.test(name, async () => {
      const path = await record(`${nginx.url}/${name}/index.m3u8`, `${folder}/${name}.ts`, tuners);
      assert.deepEqual(await framesOf(path), expected[name] ?? [video, english]);
    });
  }
  await context.test("languages are named, with the default first, and subtitles are kept", async () => {
    const { streams } = await ffprobe(`${folder}/languages.ts`, "-show_streams -select_streams a");
    assert.match(streams.map(({ tags }) => tags.language).join(), /^eng,(deu|ger)$/);
    assert.match(await Deno.readTextFile(`${folder}/webvtt.ts`), /Hello[^]*World/);
  });
  await context.test("one connection serves a stream, and a key is fetched once", () => {
    const of = (name) => nginx.requests().filter(({ path }) => path.startsWith(`/${name}/`));
    // The first form's playlist and segments. A later form borrows some of them.
    assert.equal(new Set(of("transport").slice(0, 5).map(({ connection }) => connection)).size, 1);
    assert.deepEqual(of("ranges").map(({ status }) => status), [200, 206, 206, 206, 206]);
    assert.equal(of("aes").filter(({ path }) => path.endsWith("/key")).length, 1);
  });
  await context.test("--record follows redirects, and goes on at the same place when an address expires", async () => {
    const { code, stderr } = await yagi([`${nginx.url}/expiring`, "--record", `${folder}/expiring.ts`]);
    assert.equal(code, 0, stderr);
    assert.deepEqual(await framesOf(`${folder}/expiring.ts`), [video, english]);
    const segments = nginx.requests().filter(({ path }) => /^\/signed.*ts$/.test(path));
    assert.deepEqual(segments.map(({ status, path }) => `${status} ${path.at(-4)}`), [
      "200 0",
      "200 1",
      "410 2",
      "200 2",
      "200 3",
    ]);
  });
  await context.test("on demand it has a duration, pauses, seeks, skips and ends", async () => {
    const events = [];
    await using player = new Player({
      display: "none",
      audioDevice: "none",
      onEvent: (event) => events.push(event),
    });
    const playing = player.play({ kind: "url", url: `${nginx.url}/languages/index.m3u8` }, {
      startSeconds: 2.5,
    });
    // Paused, the position depends on no timing.
    const pausedAt = async () => {
      await player.pause();
      await eventually(() => player.progress.range && player.stats.video.shown > shown);
      shown = player.stats.video.shown;
      return Math.floor(player.progress.positionSeconds + 0.1);
    };
    let shown = 0;
    assert.equal(await pausedAt(), 2);
    assert.deepEqual(player.progress.range, { startSeconds: 0, endSeconds: 4 });
    await player.seek(0.5);
    assert.equal(await pausedAt(), 0);
    await player.skip(0.2);
    assert.equal(await pausedAt(), 1);
    await assert.rejects(player.forward(), { code: "unsupported" });
    await player.skip(60);
    assert.equal(await playing, "ended");
    assert.deepEqual(events.filter(({ type }) => type === "warning"), []);
  });
});

test("recordings of mediamtx's live HLS hold the source's frames", NEEDS_MEDIAMTX, async () => {
  using folder = scratchFolder();
  const clip = await makeSource(folder.path, { seconds: 60 });
  const source = framesOf(clip);
  await Promise.all(["lowLatency", "mpegts"].map(async (hlsVariant) => {
    await using server = await startMediamtx({ hls: true, config: { hlsVariant, hlsAlwaysRemux: true } });
    const mp4 = `${folder.path}/${hlsVariant}.mp4`;
    await ffmpeg(`-i ${clip} -map 0:v -map 0:a:0 -c copy ${mp4}`);
    await server.publish("live", ["-re", "-i", mp4, "-c", "copy"]);
    await server.logs(/is converting into HLS/);
    const path = `${folder.path}/${hlsVariant}.ts`;
    const { code, stderr } = await yagi([server.hlsUrl("live"), "--record", path, "--duration", "3"]);
    assert.equal(code, 0, stderr);
    for (const [track, frames] of (await framesOf(path)).entries()) {
      const all = (await source)[track];
      // The recording may end between a picture and those that are shown before it.
      const whole = frames.slice(0, -3);
      assert.ok(whole.length > RATE, `${hlsVariant}: ${whole.length} frames`);
      assert.deepEqual(whole, all.slice(all.indexOf(whole[0])).slice(0, whole.length));
    }
    assert.equal((await framesOf(path)).length, 2);
  }));
});
