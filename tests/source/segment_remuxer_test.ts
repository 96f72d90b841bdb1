import { TextCueDecoder } from "../../pipeline/decode/subtitles/text_decoder.ts";
import { SegmentRemuxer } from "../../pipeline/source/hls/segment_remuxer.ts";
import { joinBytes } from "../../pipeline/transport/bytes.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { PesAssembler } from "../../pipeline/transport/pes/pes_assembler.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { H264, makeClip } from "../support/clips.ts";
import { hashesOf, probePackets } from "../support/packet_hashes.ts";
import { ffmpeg } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const folder = Deno.makeTempDirSync();
addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
const MAIN = { kind: "main" };
const AUDIO = { kind: "audio", language: "de" };
const utf8 = (text) => new TextEncoder().encode(text);
const made = new Map();

/** Four segments of a second, cut by ffmpeg from one clip. */
function cut(options, { size = "160x90", audio = "-c:a aac" } = {}) {
  const key = options + size + audio;
  made.has(key) || made.set(
    key,
    (async () => {
      const to = await Deno.makeTempDir({ dir: folder });
      const clip = await makeClip(`${to}/clip.m2t`, {
        seconds: 4,
        size,
        audio,
        video: `${H264} -sc_threshold 0`,
      });
      await ffmpeg(`-copyts -i ${clip} -c copy ${options} -hls_time 0.99 -hls_list_size 0`, `${to}/a.m3u8`);
      const names = (await Deno.readTextFile(`${to}/a.m3u8`)).match(/^a.*/gm);
      const init = await Deno.readFile(`${to}/init.mp4`).catch(() => undefined);
      const segments = await Promise.all(
        names.map(async (name) => ({ init, bytes: await Deno.readFile(`${to}/${name}`) })),
      );
      return { segments, source: (await probePackets(clip)).streams };
    })(),
  );
  return made.get(key);
}

async function* inChunks(bytes, failsAt = Infinity) {
  for (let at = 0; at < bytes.length; at += 777) {
    if (at >= failsAt) throw new Error("broke off");
    yield bytes.subarray(at, at + 777);
  }
}

/** Writes each rendition's segments in turn, the last rendition first. A segment without bytes is missed. */
async function remux(renditions, lists) {
  const parts = [];
  const remuxer = new SegmentRemuxer((packets) => void parts.push(packets), renditions);
  for (let number = 0; lists.some((list) => list[number]); number++) {
    for (const [index, list] of [...lists.entries()].reverse()) {
      if (!list[number]) continue;
      const { bytes, failsAt, ...rest } = list[number];
      const info = { discontinuity: 0, durationSeconds: 1, ...rest };
      if (!bytes) remuxer.skip(index, info);
      else if (failsAt) {
        await assert.rejects(remuxer.write(index, info, inChunks(bytes, failsAt)), /broke off/);
      } else await remuxer.write(index, info, inChunks(bytes));
    }
  }
  const bytesBeforeEnd = joinBytes(parts).length;
  await remuxer.finish();
  const bytes = joinBytes(parts);
  assert.ok(bytesBeforeEnd > 0.85 * bytes.length, "little is held back");
  const path = await Deno.makeTempFile({ dir: folder });
  await Deno.writeFile(path, bytes);
  const { streams, warnings } = await probePackets(path);
  assert.doesNotMatch(warnings, /corrupt|order|monoton|error/i);
  const media = streams.filter(({ codec_type }) => codec_type !== "data");
  const order = media.flatMap(({ packets }) => packets).sort((a, b) => a.pos - b.pos);
  assert.ok(order.every(({ dts }, at) => at === 0 || dts >= order[at - 1].dts - 9000), "interleaved");
  for (const { packets } of media) {
    assert.ok(packets.every(({ dts }, at) => at === 0 || dts > packets[at - 1].dts));
  }
  return { streams, bytes };
}

const leadTicks = ([video, audio], videoAt = 0, audioAt = 0) =>
  video.packets[videoAt].pts - audio.packets[audioAt].pts;
const longestStep = ({ packets }) =>
  Math.max(...packets.slice(1).map(({ dts }, at) => dts - packets[at].dts));

function assertSame(streams, source) {
  assert.deepEqual(streams.map(hashesOf), source.map(hashesOf));
  assert.equal(leadTicks(streams), leadTicks(source));
}

test("transport segments with junk first keep their frames and lip sync, across the 33-bit wrap", async () => {
  const { segments, source } = await cut("-output_ts_offset 95439");
  const junk = joinBytes([utf8("\x89PNG"), new Uint8Array(999).fill(7)]);
  const { streams } = await remux([MAIN], [
    segments.map(({ bytes }) => ({ bytes: joinBytes([junk, bytes]) })),
  ]);
  assertSame(streams, source);
  assert.equal(longestStep(streams[0]), 3600);
});

test("fragmented MP4 decodes to the source's pictures, and keeps its sound", async () => {
  const { segments, source } = await cut("-bsf:a aac_adtstoasc -hls_segment_type fmp4");
  const { streams, bytes } = await remux([MAIN], [segments]);
  assert.deepEqual(hashesOf(streams[1]), hashesOf(source[1]));
  assert.ok(
    Math.abs(leadTicks(streams) - leadTicks(source)) <= 90,
    `${leadTicks(streams)} ${leadTicks(source)}`,
  );
  const pictures = async (name, content) => {
    await Deno.writeFile(`${folder}/${name}`, content);
    await ffmpeg(`-i ${folder}/${name} -an -fps_mode passthrough -f md5`, `${folder}/${name}.md5`);
    return Deno.readTextFile(`${folder}/${name}.md5`);
  };
  assert.equal(
    await pictures("ours", bytes),
    await pictures("theirs", joinBytes([segments[0].init, ...segments.map((each) => each.bytes)])),
  );
});

for (
  const [encoder, format] of [["aac", "adts"], ["libmp3lame", "mp3 -write_xing 0 -id3v2_version 0"], [
    "ac3",
    "ac3",
  ], ["eac3", "eac3"]]
) {
  test(`packed audio from ${encoder} is timed by its ID3 tags`, async () => {
    const clip = await makeClip(`${folder}/${encoder}.m2t`, {
      seconds: 4,
      video: null,
      audio: `-c:a ${encoder}`,
    });
    await ffmpeg(`-i ${clip} -c copy -f ${format}`, `${clip}.raw`);
    const raw = await Deno.readFile(`${clip}.raw`);
    const [sound] = (await probePackets(clip)).streams;
    const video = await cut("-an");
    const packed = [];
    const perSegment = Math.ceil(sound.packets.length / 4);
    for (let first = 0, at = 0; first < sound.packets.length; first += perSegment) {
      const size = sound.packets.slice(first, first + perSegment).reduce(
        (sum, each) => sum + Number(each.size),
        0,
      );
      const tag = utf8(
        "ID3\x04\0\0\0\0\0\x3fPRIV\0\0\0\x35\0\0com.apple.streaming.transportStreamTimestamp\0\0\0\0\0\0\0\0\0",
      );
      // ffmpeg has moved the pictures on by 1.4 s.
      new DataView(tag.buffer).setUint32(tag.length - 4, sound.packets[first].pts + 126_000);
      packed.push({ bytes: joinBytes([tag, raw.subarray(at, at += size)]) });
    }
    const { streams } = await remux([MAIN, AUDIO], [video.segments, packed]);
    assertSame(streams, [video.source[0], sound]);
    assert.equal(streams[1].tags.language, "deu");
  });
}

test("a discontinuity moves both renditions by the same amount, and loses no frame", async () => {
  const [video, audio] = await Promise.all([cut("-an"), cut("-vn")]);
  const twice = ({ segments }) => [...segments, ...segments.map((each) => ({ ...each, discontinuity: 1 }))];
  const { streams } = await remux([MAIN, AUDIO], [twice(video), twice(audio)]);
  const { source } = video;
  assert.deepEqual(streams.map(hashesOf), source.map((each) => [...hashesOf(each), ...hashesOf(each)]));
  assert.equal(leadTicks(streams, source[0].packets.length, source[1].packets.length), leadTicks(source));
  assert.ok(streams.every((each) => longestStep(each) <= 2 * 3600));
});

test("a jump that no tag declares is closed too", async () => {
  const [{ segments, source }, later] = await Promise.all([cut(""), cut("-output_ts_offset 95439")]);
  const { streams } = await remux([MAIN], [[...segments, ...later.segments]]);
  assert.equal(leadTicks(streams, source[0].packets.length, source[1].packets.length), leadTicks(source));
  assert.ok(streams.every((each) => longestStep(each) <= 2 * 3600));
});

test("a missed segment costs only its own frames, even next to a discontinuity", async () => {
  const [video, audio] = await Promise.all([cut("-an"), cut("-vn")]);
  const after = ({ segments }) => segments.map((each) => ({ ...each, discontinuity: 1 }));
  const pictures = [...video.segments.with(1, {}), ...after(video).with(0, { discontinuity: 1 })];
  const { streams } = await remux([MAIN, AUDIO], [pictures, [...audio.segments, ...after(audio)]]);
  const [all, sound] = video.source.map(hashesOf);
  assert.deepEqual(streams.map(hashesOf), [[...all.toSpliced(25, 25), ...all.slice(25)], [
    ...sound,
    ...sound,
  ]]);
  assert.equal(leadTicks(streams, 75, sound.length), leadTicks(video.source, 25));
});

test("a switch in mid-segment to a variant with other PIDs and another size repeats no time", async () => {
  const [high, low] = await Promise.all([
    cut(""),
    cut("-hls_segment_options mpegts_start_pid=900", { size: "96x54" }),
  ]);
  const broken = { ...high.segments[1], failsAt: high.segments[1].bytes.length * 0.7 };
  const rest = low.segments.slice(1).map((each) => ({ ...each, variant: "low" }));
  const { streams } = await remux([MAIN], [[high.segments[0], broken, ...rest]]);
  assert.equal(streams.length, 2);
  assert.deepEqual(hashesOf(streams[1]), hashesOf(high.source[1]));
  assert.deepEqual(hashesOf(streams[0]).slice(-50), hashesOf(low.source[0]).slice(-50));
  assert.equal(leadTicks(streams, streams[0].packets.length - 50), leadTicks(high.source, 50));
});

test("a rendition that never comes holds the others back for 30 s at most", async () => {
  const { segments } = await cut("-an");
  let bytes = 0;
  const remuxer = new SegmentRemuxer((packets) => void (bytes += packets.length), [MAIN, AUDIO]);
  for (let number = 0; number < 32; number++) {
    if (number === 29) assert.equal(bytes, 0);
    await remuxer.write(0, { discontinuity: number >> 2, durationSeconds: 1 }, segments[number % 4].bytes);
  }
  assert.ok(bytes > 30 * segments[0].bytes.length * 0.7);
});

test("WebVTT cues are mapped to the pictures' clock, stripped, and sent once", async () => {
  const { segments, source } = await cut("");
  const header = `\ufeffWEBVTT\r\nX-TIMESTAMP-MAP=LOCAL:01:00:00.000,MPEGTS:${
    source[0].packets[0].pts + 126_000
  }\r\n\r\n`;
  const long = "one\n01:00:00.500 --> 01:00:02.500 line:90%\n<v Ann><i>Fish</i> &amp; chips\n1 &lt; 2\n\n";
  const texts = [long, `NOTE nothing\n\n${long}01:00:01.500 --> 01:00:02.000\n<c.red>Grüße</c>`, long, ""];
  const { streams, bytes } = await remux([MAIN, { kind: "subtitles", language: "fr" }], [
    segments,
    texts.map((text) => ({ bytes: utf8(header + text) })),
  ]);
  assert.equal(streams[2].tags.language, "fra");
  const shown = [];
  const decoder = new TextCueDecoder();
  const cues = new PesAssembler((payload, pts) => {
    const timeUs = (pts - streams[0].packets[0].pts) / 0.09;
    for (let each = decoder.decode(payload, timeUs); each; each = each.next) {
      shown.push([
        Math.round(timeUs / 1000),
        Math.round(each.durationUs / 1000),
        each.cue.lines.map(([{ text }]) => text).join("|"),
      ]);
    }
  });
  new PacketReader(newTransportCounts(), {
    onPacket: (packet) => packet.pid === Number(streams[2].id) && cues.push(packet),
  }).push(bytes);
  assert.deepEqual(shown, [[500, 2000, "Fish & chips|1 < 2"], [1500, 500, "Fish & chips|1 < 2|Grüße"], [
    1500,
    500,
    "Fish & chips|1 < 2",
  ]]);
});

test("a segment that is no segment is refused by name", async () => {
  const remuxer = new SegmentRemuxer(() => {}, [MAIN, { kind: "subtitles" }]);
  const write = (index, text) => remuxer.write(index, { discontinuity: 0, durationSeconds: 1 }, utf8(text));
  await assert.rejects(write(0, "<html>Not found</html>"), /web page/);
  await assert.rejects(write(0, ""), /empty segment/);
  await assert.rejects(write(0, "\0\0\0\x08moof\0\0\0\x08mdat"), /no initialisation section/);
  await assert.rejects(write(1, "<tt></tt>"), /not WebVTT/);
});
