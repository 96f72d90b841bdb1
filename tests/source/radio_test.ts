import { IcyFilter, streamTitleIn } from "../../pipeline/source/network/icy_metadata.ts";
import { joinBytes } from "../../pipeline/transport/bytes.ts";
import { ServiceDemuxer } from "../../pipeline/transport/service_demuxer.ts";
import { readChunks } from "../../pipeline/source/stream_reader.ts";
import { probePackets } from "../support/packet_hashes.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { eventually, sleep, startYagi } from "../support/running.ts";
import { assert, test } from "../support/test.ts";
import { assertSameBytes, CLIP, fileAnswer, quickTuners, receive, serve } from "./http_server.ts";

const encode = async (options) =>
  (await ffmpeg(`-f lavfi -i anoisesrc=d=4:r=48000:seed=1 ${options} -`)).bytes;
/** Its frames have 192 bytes. */
const MP3 = await encode("-b:a 64k -write_xing 0 -id3v2_version 0 -f mp3");
const latin1 = (text) => Uint8Array.from(text, (each) => each.charCodeAt(0));
const utf8 = (text) => new TextEncoder().encode(text);
const INTERVAL_BYTES = 4000;
const ICY = ["icy-name:Rádio Um", `icy-metaint:${INTERVAL_BYTES}`, "content-type:audio/mpeg"];

function withMetadata(bytes, blocks = []) {
  const parts = [];
  for (let at = 0; at < bytes.length; at += INTERVAL_BYTES) {
    const text = blocks[at / INTERVAL_BYTES] ?? [];
    const block = new Uint8Array(1 + 16 * Math.ceil(text.length / 16));
    block.set([block.length >> 4, ...text]);
    parts.push(
      bytes.subarray(at, at + INTERVAL_BYTES),
      ...at + INTERVAL_BYTES <= bytes.length ? [block] : [],
    );
  }
  return joinBytes(parts);
}

/** Until the stream ends, or has given `soundBytes` of frames. */
async function listen(url, soundBytes = Infinity) {
  await using subscription = await quickTuners().subscribe({ kind: "url", url });
  const [frames, services] = [[], []];
  const demuxer = new ServiceDemuxer({}, {
    onService: (service) => services.push(service),
    onAudioFrame: (frame) => frames.push({ ...frame, bytes: frame.bytes.slice() }),
  });
  const sound = () => joinBytes(frames.map(({ bytes }) => bytes));
  for await (const chunk of readChunks(subscription.streamHandle)) {
    demuxer.push(chunk);
    if (sound().length >= soundBytes) break;
  }
  demuxer.end();
  assert.ok(
    frames.every((frame, at) => Math.abs(frame.ptsTicks - frames[0].ptsTicks - at * frame.durationTicks) < 2),
  );
  return { sound: sound(), services, isEndless: subscription.streamHandle.endless };
}

test("a title may hold quotes, semicolons and Latin-1", () => {
  assert.equal(
    streamTitleIn(latin1("StreamTitle='Guns N' Roses; it's';StreamUrl='x';\0\0")),
    "Guns N' Roses; it's",
  );
  assert.equal(streamTitleIn(latin1("StreamTitle='Björk';rock';\0")), "Björk';rock");
  assert.equal(streamTitleIn(utf8("StreamTitle='Кино\n\x1b';")), "Кино");
  assert.equal(streamTitleIn(utf8("StreamTitle='';")), "");
  assert.equal(streamTitleIn(utf8("StreamUrl='x';")), null);
});

test("metadata is taken out however the stream is cut", () => {
  const stream = withMetadata(MP3, [utf8("StreamTitle='One';")]);
  for (const size of [1, 4001, 1e6]) {
    const [filter, pieces] = [new IcyFilter(INTERVAL_BYTES), []];
    for (let at = 0; at < stream.length; at += size) {
      pieces.push(...filter.piecesOf(stream.subarray(at, at + size)));
    }
    assertSameBytes(joinBytes(pieces), MP3);
    assert.equal(filter.title, "One");
  }
});

test("SHOUTcast plays through a PLS file's second mirror, and a new connection's burst is not heard twice", async () => {
  const station = (from, to, blocks) => ({
    version: "ICY",
    headers: ICY,
    body: withMetadata(MP3.subarray(from, to), blocks),
  });
  const answers = [
    station(100, 20_000, [utf8("StreamTitle='One';")]),
    { ...station(9000, Infinity, [[], [], [], latin1("StreamTitle='Twó';")]), hold: true },
  ];
  using server = serve((request) => {
    if (request.startsWith("GET /dead")) return { status: "404 Not Found" };
    if (request.startsWith("GET /; ")) return answers.shift();
    return { body: `[playlist]\r\nFile1=${server.url}dead\r\nFile2=${server.url};\r\nFile3=file:///x\r\n` };
  });
  const { sound, services, isEndless } = await listen(server.url, MP3.length - 192);
  assertSameBytes(sound, MP3.subarray(192));
  assert.ok(isEndless && server.requests.at(-1).includes("\r\nIcy-MetaData: 1\r\n"));
  assert.deepEqual([...new Set(services.flatMap(({ title }) => title ?? []))], ["One", "Twó"]);
  assert.equal(services[0].name, "Rádio Um");
});

test("AAC is recognised with no content type, from the middle of a frame", async () => {
  const aac = await encode("-c:a aac -b:a 48k -f adts");
  using server = serve([{ body: aac.subarray(5), hold: true }]);
  const rest = aac.subarray((aac[3] & 3) << 11 | aac[4] << 3 | aac[5] >> 5);
  assertSameBytes((await listen(server.url, rest.length)).sound, rest);
});

test("an MP3 file behind a long ID3 tag goes on after a break, and ends", async () => {
  // The tag's picture looks like frames.
  const file = joinBytes([
    latin1("ID3\x03\0\0\0\x05\0\0"),
    MP3.subarray(0, 9600),
    new Uint8Array(5 * 2 ** 14 - 9600),
    MP3,
  ]);
  using server = serve([{ ...fileAnswer(file), body: file.subarray(0, -7777) }, fileAnswer(file)]);
  const { sound, isEndless } = await listen(server.url);
  assertSameBytes(sound, MP3);
  assert.equal(isEndless, false);
});

test("a transport stream from Icecast loses its metadata, and silence that is called MP3 is refused", async () => {
  using server = serve([
    { headers: ICY, body: withMetadata(CLIP), hold: true },
    { headers: ["Content-Type: audio/mpeg"], body: new Uint8Array(70_000), hold: true },
  ]);
  assertSameBytes(
    (await receive(server.url, { length: 90_000 })).subarray(0, 90_000),
    CLIP.subarray(0, 90_000),
  );
  await assert.rejects(receive(server.url), /no MP3 or AAC sound/);
});

test("a station's .m3u file plays, with the title in the status, and records", async () => {
  using folder = scratchFolder();
  const stream = withMetadata(MP3.subarray(0, 8 * INTERVAL_BYTES), [utf8("StreamTitle='A - <b>';")]);
  async function* body() {
    for (yield stream;; await sleep(1000)) yield stream;
  }
  using server = serve(() => ({ headers: ICY, body }));
  await Deno.writeTextFile(`${folder.path}/station.m3u`, `${server.url}\n`);
  await using yagi = await startYagi(folder.path, [`${folder.path}/station.m3u`]);
  await yagi.until(({ state, service }) => state === "play" && service?.title === "A - <b>");
  await yagi.must("record");
  const recorded = (path) =>
    [...Deno.readDirSync(path)].flatMap(({ name, isDirectory }) =>
      isDirectory
        ? recorded(`${path}/${name}`)
        : name === "00001.ts" && Deno.statSync(`${path}/${name}`).size > 20_000
        ? [`${path}/${name}`]
        : []
    );
  const path = await eventually(() => recorded(`${folder.path}/recordings`)[0]);
  assert.deepEqual((await probePackets(path)).streams.map(({ codec_name }) => codec_name), ["mp3"]);
});
