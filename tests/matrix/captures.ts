// The beginnings of real captures, and what this machine's ffmpeg makes of them.
import { ffmpeg } from "../support/programs.ts";
import { SAMPLES } from "../support/samples.ts";
import { demux } from "../transport/collect.ts";
import { samplesOf, withoutSilence } from "./likeness.ts";

/** `packets` keeps each short enough for an emulator. */
export const CAPTURES = [
  { name: "uk-bbcnews-mpeg2-576i", packets: 6000, video: "mpeg2video", audio: "mp2", matrix: "bt601" },
  { name: "fr-sat-scrambled-plus-clear", packets: 11000, video: "h264", audio: "ac3", matrix: "bt709" },
  { name: "hevc-main10-360p", packets: 800, video: "hevc", matrix: "auto" },
  { name: "eac3-5.1", packets: 1233, audio: "eac3" },
  { name: "cz-dvbt2-radio-heaac-latm-epg", packets: 2500, audio: "aac_latm", isLong: true },
];

const SHOWINFO = / pts: *(\d+) .* fmt:(\w+) .*sar:(\d+)\/(\d+) s:(\d+)x(\d+) i:(\w)/g;
const THUMBNAIL = "scale=160:90:flags=area+accurate_rnd+full_chroma_int";
const THUMBNAIL_BYTES = 160 * 90 * 3;

export async function thumbnailsOf(input, filters) {
  const { bytes } = await ffmpeg(
    `${input} -vf ${filters}format=rgb24,${THUMBNAIL} -fps_mode passthrough -f rawvideo -`,
  );
  return Array.from(
    { length: bytes.length / THUMBNAIL_BYTES },
    (_, index) => bytes.subarray(index * THUMBNAIL_BYTES, (index + 1) * THUMBNAIL_BYTES),
  );
}

async function expectedVideo(path, pid, matrix, independentPts) {
  const input = `-i ${path} -map i:${pid}`;
  const { bytes, stderr } = await ffmpeg(
    `-v info -copyts ${input} -vf showinfo=checksum=0,extractplanes=y -fps_mode passthrough -f rawvideo -`,
  );
  const lines = [...stderr.matchAll(SHOWINFO)];
  const planeBytes = bytes.length / lines.length;
  const frames = lines.map(([, pts, format, across, down, width, height, scan], index) => {
    const facts = {
      width: Number(width),
      height: Number(height),
      format,
      interlaced: scan !== "P",
      pixelAspect: across / down || 1,
    };
    const luma = samplesOf(bytes.subarray(index * planeBytes), planeBytes / height, facts);
    return { pts: Number(pts), facts, luma };
  });
  const toRgb = `scale=in_color_matrix=${matrix}:flags=bicubic+accurate_rnd,`;
  const filters = `bwdif=deint=interlaced,${toRgb}`;
  const thumbnails = await thumbnailsOf(input, filters);
  // A slow box shows single fields, with their lines doubled, and the bottom one a line lower.
  if (frames.some(({ facts }) => facts.interlaced)) {
    const doubled = `scale=iw:2*ih:flags=neighbor,${toRgb}`;
    const lowered = "format=gbrp,pad=iw:ih+1:0:1,crop=iw:ih-1:0:0,fillborders=top=1:mode=smear,";
    for (const field of [`field=top,${doubled}`, `field=bottom,${doubled}${lowered}`]) {
      thumbnails.push(...await thumbnailsOf(input, field));
    }
  }
  // A box that skips to an independent picture deinterlaces it without the one before.
  for (const [index, { pts }] of frames.entries()) {
    if (!independentPts.includes(pts)) continue;
    thumbnails.push(
      ...await thumbnailsOf(input, `trim=start_frame=${index}:end_frame=${index + 1},${filters}`),
    );
  }
  return { frames: frames.filter(({ pts }) => pts >= independentPts[0]), thumbnails };
}

/** What a decoder makes of half a picture depends on what was in its memory. */
function nextPictureOffset(bytes, from, pid) {
  const startsPicture = (at) => (bytes[at + 1] << 8 | bytes[at + 2]) === (0x4000 | pid);
  let at = from;
  while (at < bytes.length && !startsPicture(at)) at += 188;
  return at;
}

async function prepare({ name, packets, matrix }, path) {
  const whole = Deno.readFileSync(`${SAMPLES}/ts/${name}.ts`);
  const { services } = demux(whole.subarray(0, packets * 188));
  const { video, audio } = services.at(-1);
  const bytes = whole.subarray(0, video ? nextPictureOffset(whole, packets * 188, video.pid) : packets * 188);
  Deno.writeFileSync(path, bytes);
  const independentPts = demux(bytes).video.filter(({ keyframe }) => keyframe).map(({ ptsTicks }) =>
    ptsTicks
  );
  const sound = audio && await ffmpeg(`-i ${path} -map i:${audio.pid} -ac 2 -ar 48000 -f s16le -`);
  return {
    bytes,
    codecs: [video?.codec, audio?.codec],
    ...video && await expectedVideo(path, video.pid, matrix, independentPts),
    sound: sound && withoutSilence(sound.bytes),
  };
}

const prepared = new Map();

/** Writes the capture to `path`, and gives what is expected of it. */
export async function placeCapture(capture, path) {
  if (prepared.has(capture)) Deno.writeFileSync(path, prepared.get(capture).bytes);
  else prepared.set(capture, await prepare(capture, path));
  return prepared.get(capture);
}
