import { createHash } from "node:crypto";
import { LibraryError } from "../../ffi/errors.ts";
import { SubtitleDecoder } from "../../ffi/ffmpeg/subtitles.ts";
import { openCueDecoder } from "../../pipeline/decode/subtitles/open_decoder.ts";
import { MAX_WAITING_BYTES } from "../../pipeline/types/subtitle_unit.ts";
import { ffmpeg, ffprobe, scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { assert, test } from "../support/test.ts";
import { concat, uint16 } from "../transport/multiplexer.ts";
import { displaySet, dvbDescriptor, dvbPayload, segment, withSound } from "./made_streams.ts";
import { watch } from "./watch.ts";

const outline = ({ at, bitmaps = [] }) => [at, ...bitmaps.map(({ x }) => x)];

/** Of the canvas's alpha and green, from rows of premultiplied pixels. */
function digest(pixels) {
  return createHash("md5").update(pixels.map((pixel) => pixel & 0xff00_ff00)).digest("hex");
}

function painted({ canvas, bitmaps }) {
  const all = new Uint32Array(canvas.width * canvas.height);
  for (const { x, y, width, height, pixels } of bitmaps) {
    for (let row = 0; row < height; row++) {
      all.set(pixels.subarray(row * width, (row + 1) * width), (y + row) * canvas.width + x);
    }
  }
  return all;
}

sampleTest("the BBC's subtitles are ffmpeg's, pixel for pixel and at its times", async () => {
  const path = `${SAMPLES}/ts/uk-bbcnews-mpeg2-576i.ts`;
  const { cues } = watch(Deno.readFileSync(path));
  const { bytes } = await ffmpeg(
    `-i ${path} -filter_complex [0:s]scale=720:576 -an -fps_mode passthrough -pix_fmt bgra -f rawvideo -`,
  );
  const theirs = new Set();
  for (let at = 0; at < bytes.length; at += 720 * 576 * 4) {
    const frame = new Uint32Array(bytes.slice(at, at + 720 * 576 * 4).buffer).map((pixel) =>
      pixel & 0xff00_0000 | Math.round((pixel >> 8 & 0xff) * (pixel >>> 24) / 255) << 8
    );
    if (frame.some(Boolean)) theirs.add(digest(frame));
  }
  assert.ok(theirs.size > 10);
  assert.deepEqual(cues.map((cue) => digest(painted(cue))), [...theirs]);
  const { frames } = await ffprobe(path, "-select_streams s -show_frames");
  const offsetSeconds = frames.at(-1).pts_time - cues.at(-1).at;
  for (const { at } of cues) {
    assert.ok(frames.some(({ pts_time }) => Math.abs(pts_time - offsetSeconds - at) < 0.011));
  }
});

test("ffmpeg's subtitles keep their canvas, place and times, across a wrap and a jump", async () => {
  using folder = scratchFolder();
  const clip = await Deno.readFile(
    await makeSubtitledClip(`${folder.path}/a.ts`, {
      canvas: [1920, 1080],
      tracks: {
        eng: [{ from: 0.2, to: 1 }],
        ger: [{ from: 0.12, to: 1.6, x: 1500, y: 1000, colour: "shade" }],
      },
      mux: `-output_ts_offset ${2 ** 33 / 90_000 - 2.4}`,
    }),
  );
  const { cues, track } = watch(concat(clip, clip), { languages: ["fr", "de"] });
  assert.equal(track.language, "ger");
  assert.deepEqual(cues.map(({ kind }) => kind), ["bitmaps", "none", "bitmaps", "none"]);
  [0.12, 1.6, 2.13, 3.61].forEach((at, index) =>
    assert.ok(Math.abs(cues[index].at - at) < 0.03, `${cues[index].at}`)
  );
  assert.deepEqual(cues[0].canvas, { width: 1920, height: 1080 });
  const pixels = new Uint32Array(400 * 60).fill(0x8080_8080);
  assert.deepEqual(cues[0].bitmaps, [{ x: 1500, y: 1000, width: 400, height: 60, pixels }]);
});

test("languages that share a PID and an ancillary page are kept apart, with no end segments", () => {
  const [english, german] = [displaySet(1, { x: 10 }), displaySet(2, { x: 20 })];
  const sharedObject = displaySet(9).object;
  const stream = withSound(dvbDescriptor(["eng", 0x10, 1, 9], ["deu", 0x20, 2, 9]), [
    [1, dvbPayload(english.page, english.region, german.page, german.region, sharedObject)],
  ]);
  assert.deepEqual(watch(stream).cues.map(outline), [[1, 10], [3]], "it ends at its time-out");
  const { cues, tracks } = watch(stream, { wanted: "hard-of-hearing" });
  assert.deepEqual(cues.map(outline), [[1, 20], [3]]);
  assert.deepEqual(tracks.map(({ id }) => id), ["dvb-258-1", "dvb-258-2"]);
  assert.equal(watch(stream, { wanted: "hard-of-hearing", languages: ["en"] }).track.language, "eng");
});

test("the canvas follows the display definition and its window, and a repeated page is no event", () => {
  const definition = segment(0x14, 1, [0x08, ...[1919, 1079, 600, 1319, 0, 575].flatMap(uint16)]);
  const whole = (version) => Object.values(displaySet(1, { x: 10, version }));
  const { cues } = watch(withSound(dvbDescriptor(["eng", 0x10, 7, 7]), [
    [1, dvbPayload(definition, ...whole(0))],
    [1.5, dvbPayload(definition, ...whole(1))],
    [2, dvbPayload(...whole(2))],
  ]));
  assert.deepEqual(cues.map((cue) => [...outline(cue), cue.canvas?.width]), [[1, 610, 1920], [2, 10, 720], [
    4,
    undefined,
  ]]);
});

test("a track that appears late is taken, and nothing is sent while subtitles are off", () => {
  const late = withSound(dvbDescriptor(["eng", 0x10, 1, 1]), [[
    1,
    dvbPayload(...Object.values(displaySet(1))),
  ]], {
    declaredAtSeconds: 0.5,
  });
  const { cues, events } = watch(late);
  assert.deepEqual([cues.map(outline), events], [[[1, 0], [3]], [{ type: "subtitleTracks" }]]);
  const off = watch(late, { wanted: "off" });
  assert.deepEqual([off.tracks.length, off.track, off.units], [1, null, []]);
});

test("a flood of subtitles is bounded, and all of it is given back", () => {
  const big = dvbPayload(segment(0x13, 1, new Uint8Array(60_000)));
  const { units, main, ingest } = watch(
    withSound(dvbDescriptor(["eng", 0x10, 1, 1]), Array(90).fill([1, big])),
  );
  assert.equal(units.length, Math.floor(MAX_WAITING_BYTES / 60_263));
  assert.equal(main.subtitleBytesFreed, ingest.subtitleBytesSent);
});

test("a decoder that FFmpeg lacks gives one warning, and another kind of track is taken", () => {
  assert.throws(() => new SubtitleDecoder("no_such"), LibraryError);
  const openDecoder = (track) =>
    track.kind === "dvb" ? new SubtitleDecoder("no_such") : openCueDecoder(track);
  const stream = withSound(dvbDescriptor(["eng", 0x10, 1, 1], ["deu", 0x10, 2, 2]), [], {
    moreStreams: [[0x06, 0x103, [0x56, 5, 0x65, 0x6e, 0x67, 0x10, 0x88]]],
  });
  const { events, track } = watch(stream, { openDecoder });
  assert.deepEqual(events.map(({ type }) => type), ["warning", "subtitleTracks"]);
  assert.match(events[0].message, /no no_such decoder/);
  assert.equal(track.id, "teletext-259-888");
});
