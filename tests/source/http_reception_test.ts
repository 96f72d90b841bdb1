import { Buffer } from "node:buffer";
import fc from "fast-check";
import { Player } from "../../mod.ts";
import { sleep } from "../../pipeline/base/back_off.ts";
import { NetworkMargin } from "../../pipeline/playback/network_margin.ts";
import { startRecording } from "../../pipeline/record/recorder.ts";
import { RepeatFilter } from "../../pipeline/source/network/repeat_filter.ts";
import { concat } from "../../pipeline/source/network/stream_packets.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { ffprobe, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import {
  assertSameBytes,
  chunked,
  CLIP,
  fileAnswer,
  quickTuners,
  readBytes,
  receive,
  seconds,
  serve,
} from "./http_server.ts";

const FALSE_LENGTH = "Content-Length: 900000000";
const CHUNKED = "Transfer-Encoding: chunked";

test("a server that is slow to start, or pauses, is waited for on one connection, and the user is told", async () => {
  let told = Promise.withResolvers();
  const notices = [];
  const onNotice = (line) => {
    notices.push(line);
    told.resolve();
  };
  const until = async (pattern) => {
    while (!notices.some((line) => pattern.test(line))) await (told = Promise.withResolvers()).promise;
  };
  using server = serve([{
    async *body() {
      await until(/waiting up to 30 s/);
      yield seconds(0, 5);
      await until(/has paused: waiting up to 20 s/);
      yield seconds(5);
    },
    hold: true,
  }]);
  assertSameBytes(await receive(server.url, { length: CLIP.length, noticeMs: 50, onNotice }), CLIP);
  assert.equal(server.requests.length, 1);
  assert.match(notices.at(-1), /is back/);
});

test("a server that never sends data is a failure", async () => {
  using server = serve([{ hold: true }]);
  await assert.rejects(receive(server.url, { firstDataMs: 100 }), {
    code: "network",
    message: /No (data|answer) came/,
  });
});

test("a live stream survives a close, a 404 and a redirect", async () => {
  using server = serve([
    { body: seconds(0, 2) },
    { status: "404 Not Found", body: "not this" },
    { status: "302 Found", headers: ["Location: /moved"] },
    { body: seconds(1), hold: true },
  ]);
  const notices = [];
  assertSameBytes(
    await receive(server.url, { length: CLIP.length, onNotice: (line) => notices.push(line) }),
    CLIP,
  );
  assert.deepEqual(notices.map((line) => /stopped|\b404\b|back/.exec(line)?.[0]).filter(Boolean), [
    "stopped",
    "404",
    "back",
  ]);
});

test("a live server with a false length loses only the moment of a break, whatever it does with ranges", async () => {
  const expected = concat([seconds(0, 3), seconds(4)]);
  for (const marks of [[], ["Accept-Ranges: bytes"]]) {
    for (const refusesRanges of [false, true]) {
      const bodies = [{ body: seconds(0, 3) }, { body: seconds(4), hold: true }];
      using server = serve((request) =>
        refusesRanges && request.includes("Range:")
          ? { status: "416 Range Not Satisfiable" }
          : { headers: [FALSE_LENGTH, ...marks], ...bodies.shift() }
      );
      assertSameBytes(await receive(server.url, { length: expected.length }), expected);
    }
  }
});

test("a live stream that reaches its stated length goes on", async () => {
  const judged = Promise.withResolvers();
  async function* body() {
    yield seconds(0, 1);
    await judged.promise;
    yield seconds(1, 3);
  }
  using server = serve([{ headers: [`Content-Length: ${seconds(0, 3).length}`], body }, {
    body: seconds(3),
    hold: true,
  }]);
  await using subscription = await quickTuners().subscribe({ kind: "url", url: server.url });
  judged.resolve();
  assert.equal(subscription.streamHandle.endless, true);
  assertSameBytes(await readBytes(subscription, CLIP.length), CLIP);
});

test("a file that breaks off is resumed, with or without ranges, and ends", async () => {
  const range = `Content-Range: bytes 50001-${CLIP.length - 1}/${CLIP.length}`;
  using server = serve([
    { ...fileAnswer(), body: CLIP.subarray(0, 50_001) },
    { status: "206 Partial Content", headers: [range], body: CLIP.subarray(50_001, 99_999) },
    fileAnswer(),
  ]);
  assertSameBytes(await receive(server.url), CLIP);
  assert.match(server.requests[1], /Range: bytes=50001-/);
});

test("a file that has grown when it is resumed is read to its new end, as a recording on Tvheadend", async () => {
  const rest = (from, to) => ({
    status: "206 Partial Content",
    headers: [
      `Content-Length: ${CLIP.length - from}`,
      `Content-Range: bytes ${from}-${CLIP.length - 1}/${CLIP.length}`,
    ],
    body: CLIP.subarray(from, to),
  });
  using server = serve([
    { ...fileAnswer(CLIP.subarray(0, 100_000)), body: CLIP.subarray(0, 50_000) },
    rest(50_000, 150_000),
    rest(150_000),
  ]);
  assertSameBytes(await receive(server.url), CLIP);
});

test("a live server that begins each answer with the same caption loses nothing after it", async () => {
  // Each packet has a PTS, so that a few megabytes are more than the repeat filter remembers.
  function programme(firstPts, count) {
    const bytes = new Uint8Array(188 * count);
    for (let n = 0, pts = firstPts; n < count; n++, pts++) {
      const field = [0x21, 0, pts >> 15 << 1 | 1, pts >> 7, pts << 1 | 1];
      bytes.fill(pts % 251, n * 188, (n + 1) * 188);
      bytes.set([0x47, 0x41, 0, 0x10 | n & 15, 0, 0, 1, 0xe0, 0, 0, 0x80, 0x80, 5, ...field], n * 188);
    }
    return bytes;
  }
  const [caption, before, after] = [programme(0, 200), programme(1000, 17_000), programme(20_000, 18_000)];
  for (const headers of [[], [FALSE_LENGTH, "Accept-Ranges: bytes"]]) {
    using server = serve([
      { headers, body: concat([caption, before]) },
      { headers, body: concat([caption, after]), hold: true },
    ]);
    await using subscription = await quickTuners().subscribe({ kind: "url", url: server.url });
    const chunks = [];
    for await (const chunk of readChunks(subscription.streamHandle)) {
      chunks.push(chunk.slice());
      if (Buffer.concat(chunks.slice(-2)).includes(after.subarray(-188))) break;
    }
    // Bytes are compared at intervals, so the first few packets may go unnoticed.
    const expected = after.subarray(188 * 20);
    assertSameBytes(concat(chunks).subarray(-expected.length), expected);
  }
});

test("a file without a length ends, once the server has shown that it has no more", async () => {
  async function* body() {
    yield* [chunked(CLIP), "0\r\n\r\n"];
  }
  for (const answer of [{ headers: [CHUNKED], body }, { body: CLIP }]) {
    using server = serve(() => answer);
    assertSameBytes(await receive(server.url, { unchangedMs: 50 }), CLIP);
  }
});

test("a relay that repeats its current segment is not taken for a file", async () => {
  const pieces = [[0, 2], [0, 2], [0, 2], [2, 4], [2, 4], [2, 4]].map((span) => ({ body: seconds(...span) }));
  using server = serve([...pieces, { body: seconds(4), hold: true }]);
  assertSameBytes(await receive(server.url, { length: CLIP.length }), CLIP);
});

test("subscribers share a live URL's connection, and one that never reads costs the others nothing", async () => {
  const joined = Promise.withResolvers();
  const loops = Array(12).fill(CLIP);
  async function* body() {
    yield CLIP;
    await joined.promise;
    yield* loops.slice(1);
  }
  using server = serve([{ body, hold: true }]);
  const tuners = quickTuners();
  const subscribe = (options) => tuners.subscribe({ kind: "url", url: server.url }, options);
  const leaving = new AbortController();
  const [left, ...staying] = [subscribe({ signal: leaving.signal }), subscribe(), subscribe()];
  leaving.abort();
  await assert.rejects(left, { name: "AbortError" });
  const [paused, recorder] = await Promise.all(staying);
  await using late = await subscribe();
  joined.resolve();
  const expected = concat(loops);
  assertSameBytes(await readBytes(recorder, expected.length), expected);
  await recorder[Symbol.asyncDispose]();
  assertSameBytes(await readBytes(paused, expected.length), expected);
  await paused[Symbol.asyncDispose]();
  assert.ok((await readBytes(late, CLIP.length)).length >= CLIP.length);
  assert.equal(server.requests.length, 1);
});

test("each subscriber to a file gets all of it", async () => {
  const file = concat(Array(6).fill(CLIP));
  using server = serve(() => fileAnswer(file));
  const tuners = quickTuners();
  const subscribe = () => tuners.subscribe({ kind: "url", url: server.url });
  for (const subscription of [...await Promise.all([subscribe(), subscribe()]), await subscribe()]) {
    await using _ = subscription;
    assertSameBytes(await readBytes(subscription), file);
  }
});

test("the filter drops repeats and nothing else, wherever connections break and begin", () => {
  const overlap = fc.oneof(fc.constant(0), fc.nat(2000), fc.nat(200_000));
  const connection = fc.record({
    overlap,
    gain: fc.integer({ min: 2000, max: 60_000 }),
    step: fc.integer({ min: 100, max: 9000 }),
  });
  fc.assert(
    fc.property(fc.array(connection, { maxLength: 5 }), overlap, (connections, lastOverlap) => {
      const filter = new RepeatFilter();
      const output = [];
      let sent = 0;
      for (
        const { overlap, gain, step } of [...connections, {
          overlap: lastOverlap,
          gain: Infinity,
          step: 5000,
        }]
      ) {
        if (sent) output.push(filter.restart());
        const bytes = CLIP.subarray(Math.max(0, sent - overlap), sent += gain);
        for (let at = 0; at < bytes.length; at += step) {
          output.push(filter.push(bytes.subarray(at, at + step)));
        }
      }
      const withoutStuffing = (bytes) =>
        concat(
          Array.from({ length: bytes.length / 188 }, (_, n) => bytes.subarray(n * 188, (n + 1) * 188))
            .filter((packet) => packet[1] !== 0x1f),
        );
      assertSameBytes(withoutStuffing(concat([...output, filter.end()])), withoutStuffing(CLIP));
    }),
    { seed: 13, numRuns: 50, examples: [[[{ overlap: 0, gain: 265 * 188 + 1, step: 100 }], 0]] },
  );
});

test("the filter passes what an earlier break missed, and a programme that loops", () => {
  const through = (...parts) => {
    const filter = new RepeatFilter();
    return concat(parts.flatMap((part) => [filter.push(part), filter.restart()]));
  };
  const loop = concat([CLIP, CLIP]);
  assertSameBytes(through(seconds(0, 4), loop), loop);
  const tables = CLIP.subarray(0, 3 * 188);
  assertSameBytes(through(seconds(0, 4), concat([tables, seconds(2)])), CLIP);
  const lengthSeconds = through(seconds(0, 2), seconds(4, 6), seconds(1)).length / seconds(0, 1).length;
  assert.ok(Math.abs(lengthSeconds - CLIP.length / seconds(0, 1).length) < 0.1, `${lengthSeconds} s`);
});

test("a recording holds each frame once, however the stream drops, stalls, repeats and bursts", async () => {
  using folder = scratchFolder();
  let count = 0;
  async function framesRecordedFrom(source, options) {
    const path = `${folder.path}/${count++}.ts`;
    await (await startRecording(source, { kind: "stream", path }, { limitSeconds: 7, ...options })).finished;
    const { packets } = await ffprobe(
      path,
      "-show_data_hash crc32 -show_entries packet=codec_type,pts,data_hash",
    );
    return packets.map(({ codec_type, pts, data_hash }) => `${codec_type} ${pts} ${data_hash}`).sort();
  }
  Deno.writeFileSync(`${folder.path}/clip.ts`, CLIP);
  const expected = await framesRecordedFrom({ kind: "file", path: `${folder.path}/clip.ts` });
  assert.ok(expected.length > 7 * 50);

  const connection = fc.record({
    repeatedBytes: fc.oneof(fc.constant(0), fc.nat(2000), fc.nat(200_000)),
    bursts: fc.array(fc.integer({ min: 2000, max: 20_000 }), { minLength: 1, maxLength: 3 }),
    stalls: fc.nat(3).map((n) => n === 0),
  });
  const framing = fc.constantFrom([], [FALSE_LENGTH], [CHUNKED]);
  const property = fc.asyncProperty(
    fc.array(connection, { minLength: 3, maxLength: 5 }),
    framing,
    async (plan, headers) => {
      const connections = [...plan];
      let [start, sent, timedOut] = [0, 0, false];
      using server = serve(() => {
        const { repeatedBytes, bursts, stalls } = connections.shift() ??
          { repeatedBytes: 0, bursts: [CLIP.length], stalls: true };
        // On a busy machine the short timeout can end a connection whose bytes have not all been read.
        const received = timedOut ? start : sent;
        let at = start = Math.max(0, received - repeatedBytes);
        let end = received;
        const parts = bursts.map((bytes) => CLIP.subarray(at, at = end += bytes));
        sent = end;
        async function* body() {
          for (const part of parts) {
            yield headers.includes(CHUNKED) ? chunked(part) : part;
            await sleep(2);
          }
        }
        return { headers, body, hold: stalls };
      });
      const onNotice = (line) => timedOut = /silent/.test(line) || (timedOut && !/is back/.test(line));
      const tuners = quickTuners({ stallMs: 100, paceMs: 20 });
      assert.deepEqual(
        await framesRecordedFrom({ kind: "url", url: server.url }, { tuners, onNotice }),
        expected,
      );
      assert.ok(server.requests.length > plan.length);
    },
  );
  await fc.assert(property, { seed: 13, numRuns: 8, endOnFailure: true });
});

test("a programme plays over HTTP, across a reconnection", async () => {
  using server = serve([{ body: seconds(0, 1) }, { body: seconds(0.5), hold: true }]);
  await using player = new Player({ display: "none", audioDevice: "none" });
  const playing = player.play({ kind: "url", url: server.url });
  while (player.stats.video.shown < 30) await Promise.race([playing, sleep(50)]);
  assert.equal(server.requests.length, 2);
});

test("after an underrun, playback waits for a margin although the next burst fills the buffer", async () => {
  const [ranDry, resumed] = [Promise.withResolvers(), Promise.withResolvers()];
  let [hasPlayed, sentAtMs] = [false, NaN];
  async function* body() {
    yield seconds(0, 1.5);
    await ranDry.promise;
    sentAtMs = performance.now();
    yield seconds(1.5);
  }
  using server = serve([{ body, hold: true }]);
  const onEvent = ({ state }) => {
    if (state === "buffering" && hasPlayed) ranDry.resolve();
    if (state === "play" && sentAtMs) resumed.resolve(performance.now() - sentAtMs);
    hasPlayed ||= state === "play";
  };
  await using player = new Player({ display: "none", audioDevice: "none", onEvent });
  const waitedMs = await Promise.race([resumed.promise, player.play({ kind: "url", url: server.url })]);
  assert.ok(waitedMs >= 450, `${waitedMs} ms`);
});

test("a network source's margin doubles with each underrun, up to a limit, and halves with each calm minute", () => {
  const margin = new NetworkMargin();
  assert.equal(margin.waitUs(0), 0);
  const waitsMs = [1, 5, 10, 20, 30, 160, 1000].map((second) => {
    margin.onUnderrun(second * 1e6);
    const waitUs = margin.waitUs(second * 1e6 + 500);
    assert.equal(margin.waitUs(second * 1e6 + 500 + waitUs), 0);
    margin.endWait();
    return waitUs / 1000;
  });
  assert.deepEqual(waitsMs, [450, 900, 1800, 3600, 3600, 1800, 450]);
});

test("sound that starves twice within a short time counts as an underrun", () => {
  const margin = new NetworkMargin();
  const reviews = [[7, 0], [8, 1], [8, 2], [9, 100], [10, 101]];
  assert.deepEqual(reviews.map(([gaps, second]) => margin.isSoundStarving(gaps, second * 1e6)), [
    false,
    false,
    false,
    false,
    true,
  ]);
});
