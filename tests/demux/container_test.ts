// MP4, Matroska and audio files, judged by ffmpeg.
import { readShape } from "../../pipeline/decode/picture_probe.ts";
import { openContainer } from "../../pipeline/source/container/open_container.ts";
import { readFragment } from "../../pipeline/source/container/read_fragment.ts";
import { containerOf } from "../../pipeline/source/container/signatures.ts";
import { makeClip } from "../support/clips.ts";
import { ffmpeg, mustRun, ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";
import {
  decodePictures,
  decodeSound,
  demuxAll,
  likenessDb,
  makeFile,
  openDemuxer,
  PICTURES,
  picturesByFfmpeg,
  SOUND,
  soundByFfmpeg,
  X264,
} from "./media_files.ts";
import { FormatContext } from "../../ffi/ffmpeg/avformat.ts";
import { bytesInput } from "../../pipeline/source/container/container_reader.ts";
import { openSeekable } from "../../pipeline/storage/open_seekable.ts";

const BOTH = `${PICTURES} ${SOUND}`;
const MP4 = `${BOTH} -t 4 ${X264} -c:a aac -movflags +faststart -f mp4`;
const MKV = `${BOTH} -t 4 ${X264} -c:a flac -f matroska`;
const ODD = "-vf format=yuv444p,crop=159:89";
const indexOf = (bytes, text) => new TextDecoder("latin1").decode(bytes).indexOf(text);

const FILES = {
  "H.264 with B-frames and AAC in MP4": MP4,
  "HEVC and AC-3 in Matroska":
    `${BOTH} -t 1 -c:v libx265 -preset ultrafast -x265-params log-level=error -c:a ac3 -f matroska`,
  "VP8 and Vorbis in WebM": `${BOTH} -t 1 -c:v libvpx -deadline realtime -c:a libvorbis -f webm`,
  "VP9 of an odd size and 5.1 Opus in WebM":
    `${BOTH} -t 1 ${ODD} -c:v libvpx-vp9 -deadline realtime -ac 6 -c:a libopus -f webm`,
  "AV1 with no sound in MP4": `${PICTURES} -t 0.4 -c:v libaom-av1 -usage realtime -cpu-used 8 -f mp4`,
  "ProRes and 24-bit PCM in MOV": `${BOTH} -t 0.4 -c:v prores -c:a pcm_s24be -f mov`,
  "MJPEG and ADPCM in AVI": `${BOTH} -t 0.4 -c:v mjpeg -c:a adpcm_ms -f avi`,
  "MPEG-2 in Matroska": `${PICTURES} -t 1 -c:v mpeg2video -bf 2 -f matroska`,
  "a variable frame rate":
    `${PICTURES} -t 4 -vf select=lt(n\\,5)+gt(n\\,70)*not(mod(n\\,3)) -fps_mode vfr ${X264} -f mp4`,
  "MP3": `${SOUND} -t 1 -f mp3`,
  "ALAC": `${SOUND} -t 1 -c:a alac -f ipod`,
  "FLAC with frames of half a second": `${SOUND} -t 2 -frame_size 24000 -f flac`,
  "Vorbis": `${SOUND} -t 1 -c:a libvorbis -f ogg`,
  "Opus": `${SOUND} -t 1 -c:a libopus -f opus`,
  "WAV": `${SOUND} -t 1 -f wav`,
};

async function assertAsFfmpeg(path, { video, audio }) {
  if (video.length) {
    const [pictures, expected] = [decodePictures(video), await picturesByFfmpeg(path)];
    assert.deepEqual(pictures.map(({ hash }) => hash), expected.map(({ hash }) => hash));
    // ffmpeg counts from a codec's delay, where that is before 0.
    const times = (all) => all.map(({ ms }) => ms - all[0].ms);
    assert.deepEqual(times(pictures), times(expected));
  }
  if (!audio.length) return;
  const [sound, expected] = [decodeSound(audio), await soundByFfmpeg(path)];
  assert(sound.length > 0.98 * expected.length, `${sound.length} of ${expected.length} samples`);
  // Matroska's times are in milliseconds.
  const ratio = likenessDb(sound, expected, 48);
  assert(ratio > 40, `the sound is at ${ratio} dB`);
}

for (const [name, line] of Object.entries(FILES)) {
  test(`${name} has ffmpeg's pictures, times and sound`, async () => {
    using folder = scratchFolder();
    const path = await makeFile(folder, line);
    const got = demuxAll(Deno.readFileSync(path));
    assert.deepEqual([got.video.length > 0, got.audio.length > 0], [
      line.includes(PICTURES),
      line.includes(SOUND),
    ]);
    assert.deepEqual(got.warnings, []);
    await assertAsFfmpeg(path, got);
  });
}

test("what an edit list cuts off is decoded but hidden, and cover art is no picture", async () => {
  using folder = scratchFolder();
  const [whole, cut, song] = [
    await makeFile(folder, MP4),
    `${folder.path}/cut.mp4`,
    `${folder.path}/song.mp3`,
  ];
  await ffmpeg(`-ss 1.4 -i ${whole} -c copy ${cut}`);
  const got = demuxAll(Deno.readFileSync(cut));
  assert.equal(got.video.filter(({ hidden }) => hidden).length, 10);
  await assertAsFfmpeg(cut, got);

  await ffmpeg(
    `-t 1 ${SOUND} -t 0.04 ${PICTURES} -map 0 -map 1 -c:v mjpeg -disposition:v attached_pic ${song}`,
  );
  const { video, audio, programs } = demuxAll(Deno.readFileSync(song));
  assert.deepEqual([video.length, audio.length > 40, programs[0].video], [0, true, null]);
});

test("a seek finds the keyframe on the side that was asked for, and any decoder can start there", async () => {
  using folder = scratchFolder();
  const openGop = `${PICTURES} -t 4 ${X264} -x264-params open-gop=1 -f mp4`;
  for (const line of [MP4, MKV, openGop, `${PICTURES} -t 4 -c:v mpeg4 -g 25 -sc_threshold 1e9 -f avi`]) {
    using demuxer = openDemuxer(Deno.readFileSync(await makeFile(folder, line)));
    for (
      const [seconds, direction, expected] of [
        [2.5, "backward", 2],
        [1.99, "backward", 1],
        [1, "forward", 2],
        [99, "backward", 3],
        [-1, "backward", 0],
        [0.4, "forward", 1],
      ]
    ) {
      assert.equal(demuxer.seek(seconds, direction), expected, `${line}: ${direction} from ${seconds}`);
      demuxer.readPacket();
      const { codec, bytes, ptsTicks } = demuxer.got.video.at(-1);
      assert.equal(ptsTicks, expected * 90_000);
      // This is how a hardware route is chosen, with no extradata.
      assert.equal(readShape(codec, bytes).width, 160);
    }
    assert.equal(demuxer.seek(3.1, "forward"), null);
    demuxer.got.video.length = 0;
    demuxer.seekToStart();
    while (demuxer.readPacket() !== "end");
    assert.equal(demuxer.got.video.length, 100);
  }
});

test("sound is chosen by language, and can be changed", async () => {
  using folder = scratchFolder();
  const tags = "-metadata:s:0 language=eng -metadata:s:1 language=ger";
  const path = await makeFile(
    folder,
    `${SOUND} -t 1 -map 0 -map 0 -c:0 flac -c:1 libopus ${tags} -f matroska`,
  );
  using demuxer = openDemuxer(Deno.readFileSync(path), { selection: { languages: ["de"] } });
  while (demuxer.got.audio.length < 5) demuxer.readPacket();
  demuxer.selectAudio(0);
  while (demuxer.readPacket() !== "end");
  assert.deepEqual([...new Set(demuxer.got.audio.map(({ codec }) => codec))], ["opus", "flac"]);
  assert.deepEqual(demuxer.got.programs.map(({ audio }) => audio.language), ["ger", "eng"]);
});

test("sound that is stored seconds after its pictures comes beside them", async () => {
  using folder = scratchFolder();
  const path = await makeFile(folder, `${BOTH} -t 4 ${X264} -c:a aac -audio_preload 3000000 -f matroska`);
  const { order } = demuxAll(Deno.readFileSync(path));
  const steps = order.slice(1).map(({ ticks }, index) => Math.abs(ticks - order[index].ticks));
  assert(Math.max(...steps) < 0.3 * 90_000, `a step of ${Math.max(...steps)} ticks`);
});

test("the display matrix gives the turn that ffmpeg makes", async () => {
  using folder = scratchFolder();
  const bytes = Deno.readFileSync(
    await makeFile(folder, `${PICTURES} -t 0.04 ${X264} -movflags +faststart -f mp4`),
  );
  const path = `${folder.path}/turned.mp4`;
  const matrices = [
    [0, 1, -1, 0],
    [-1, 0, 0, -1],
    [0, -1, 1, 0],
    [-1, 0, 0, 1],
    [0, 1, 1, 0],
    [1, 0, 0, -1],
    [0, -1, -1, 0],
  ];
  for (const matrix of matrices) {
    const view = new DataView(bytes.buffer, indexOf(bytes, "tkhd") + 44);
    [0, 4, 12, 16].forEach((at, index) => view.setInt32(at, matrix[index] << 16));
    Deno.writeFileSync(path, bytes);
    const { degrees, mirrored } = demuxAll(bytes).programs[0].video.orientation;
    const filters = `${mirrored ? "hflip," : ""}${"transpose=clock,".repeat(degrees / 90)}null`;
    const [ours, theirs] = await Promise.all(
      [`-noautorotate -i ${path} -vf ${filters}`, `-i ${path}`].map((input) => ffmpeg(`${input} -f md5 -`)),
    );
    assert.equal(ours.stdout, theirs.stdout, `${matrix}`);
  }
});

test("a stream gives what its file does, even if its opening is interrupted", async () => {
  using folder = scratchFolder();
  for (const line of [MP4, MKV, FILES.Vorbis, FILES.WAV]) {
    const bytes = Deno.readFileSync(await makeFile(folder, line));
    let stalls = 0;
    const isStalled = (position) => position > 4096 && stalls++ === 0;
    const sizes = ({ video, audio }) =>
      [video, audio].map((frames) => frames.reduce((sum, { bytes }) => sum + bytes.length, 0));
    assert.deepEqual(sizes(demuxAll(bytes, { stream: true, isStalled })), sizes(demuxAll(bytes)), line);
  }
});

test("a file that is cut short, has no index or is encrypted is named as that", async () => {
  using folder = scratchFolder();
  const read = async (line) => Deno.readFileSync(await makeFile(folder, line));
  const [mp4, mkv] = [await read(MP4), await read(MKV)];
  const indexLast = await read(`${PICTURES} -t 1 ${X264} -f mp4`);
  const key = "00".repeat(16);
  const encrypted = await read(
    `${PICTURES} -t 1 ${X264} -encryption_scheme cenc-aes-ctr -encryption_key ${key} -encryption_kid ${key} -f mp4`,
  );
  for (
    const [bytes, code, message, options] of [
      [indexLast.subarray(0, 5000), "unreadable-source", /has no index/],
      [mp4.subarray(0, 500), "unreadable-source", /cut short in its index/],
      [mp4.subarray(0, indexOf(mp4, "mdat") + 8), "nothing-to-play", /cut short before its first frame/],
      [mkv.subarray(0, 100), "unreadable-source", /Matroska header is damaged or cut short/],
      [indexLast, "unsupported", /index \(moov\) at the end.*cannot seek/, { stream: true }],
      [encrypted, "scrambled", /encrypted/],
    ]
  ) assert.throws(() => demuxAll(bytes, options), { code, message });
  for (const bytes of [mp4, mkv]) {
    const { video, warnings } = demuxAll(bytes.subarray(0, bytes.length / 2));
    assert(video.length > 30);
    assert.match(warnings.join(), /cut short: it ends after 2 of its 4 s/);
  }
});

test("no list of other files is taken for a container, nor is a transport stream that starts anywhere", async () => {
  using folder = scratchFolder();
  for (
    const text of [
      "ffconcat version 1.0\nfile a.mp4\n",
      "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.ts\n",
    ]
  ) {
    assert.equal(containerOf(new TextEncoder().encode(text)), null);
  }
  const clip = Deno.readFileSync(await makeClip(`${folder.path}/clip.m2t`));
  for (let at = 0; at < 40_000; at++) {
    assert.equal(containerOf(clip.subarray(at, at + 4096)), null, `at ${at}`);
  }
});

test("even a demuxer that follows a list can open nothing", async () => {
  using folder = scratchFolder();
  const clip = await makeClip(`${folder.path}/clip.ts`);
  const list = `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:1.5,\nfile://${clip}\n#EXT-X-ENDLIST\n`;
  Deno.writeTextFileSync(`${folder.path}/list.m3u8`, list);
  assert.notDeepEqual(await picturesByFfmpeg(`${folder.path}/list.m3u8`), []);
  assert.throws(() => new FormatContext("hls", bytesInput(new TextEncoder().encode(list))), {
    name: "FfmpegError",
  });
});

test("a track whose decoder does not open is left out", async () => {
  using folder = scratchFolder();
  const bytes = Deno.readFileSync(await makeFile(folder, FILES["VP8 and Vorbis in WebM"]));
  bytes.fill(0, indexOf(bytes, "\x05vorbis"), indexOf(bytes, "\x05vorbis") + 100);
  const { video, audio } = demuxAll(bytes);
  assert.deepEqual([video.length, audio.length], [25, 0]);
});

test("a file that states no duration has one all the same, and can be sought in", async () => {
  using folder = scratchFolder();
  const path = await makeFile(folder, `${PICTURES} -t 4 ${X264} -live 1 -f matroska`);
  using file = openSeekable(path);
  assert.equal(file.endSeconds, 4);
  using demuxer = openDemuxer(Deno.readFileSync(path));
  assert.equal(demuxer.seek(2.5, "backward"), 2);
});

test("the frames of a fragment are what ffmpeg puts in a transport stream", async () => {
  using folder = scratchFolder();
  const path = await makeFile(
    folder,
    `${BOTH} -t 1 ${X264} -c:a aac -movflags empty_moov+default_base_moof+frag_keyframe -f mp4`,
  );
  const bytes = Deno.readFileSync(path);
  const moofAt = indexOf(bytes, "moof") - 4;
  const tracks = [];
  const frames = [
    ...readFragment(bytes.subarray(0, moofAt), bytes.subarray(moofAt), (found) => tracks.push(...found)),
  ];
  assert.deepEqual(tracks.map(({ codec }) => codec), ["h264", "aac"]);
  const [video, audio] = [0, 1].map((id) =>
    concat(...frames.filter(({ trackId }) => trackId === id).map(({ data }) => data))
  );
  assert.deepEqual(audio, (await ffmpeg(`-i ${path} -map 0:a -c copy -f adts -`)).bytes);
  Deno.writeFileSync(`${folder.path}/a.h264`, video);
  const hashes = async (path) => (await picturesByFfmpeg(path)).map(({ hash }) => hash);
  assert.deepEqual(await hashes(`${folder.path}/a.h264`), await hashes(path));
});

test("opening, reading and failing again and again leaks nothing", async () => {
  using folder = scratchFolder();
  const paths = [await makeFile(folder, MP4), await makeFile(folder, MKV)];
  const { stdout } = await mustRun(Deno.execPath(), [
    "run",
    "-A",
    "--v8-flags=--expose-gc",
    `${ROOT}/tests/demux/leak_child.ts`,
    ...paths,
  ]);
  assert(Number(stdout) < 1024, `${stdout.trim()} bytes for each round`);
});

test("an MP4 opens however few bytes each read gives", async () => {
  using folder = scratchFolder();
  await ffmpeg(`${SOUND} -t 0.2 -c:a aac`, `${folder.path}/a.mp4`);
  const bytes = await Deno.readFile(`${folder.path}/a.mp4`);
  const whole = bytesInput(bytes);
  const trickle = { ...whole, read: (into) => whole.read(into.subarray(0, 5)) };
  using reader = openContainer(containerOf(bytes), trickle, bytes);
  assert.equal(reader.read().track.codec, "aac");
});

test("an option that libavformat refuses frees the I/O context only once", () => {
  for (let round = 0; round < 20; round++) {
    assert.throws(() => new FormatContext("mp4", bytesInput(new Uint8Array(8)), { none: "1" }), /set none/);
  }
});
