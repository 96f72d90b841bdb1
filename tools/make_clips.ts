// Makes the clips that `yagi doctor --test` plays: make_clips.ts [FOLDER]
import {
  CELL_COUNT,
  cellColour,
  type Clip,
  CLIPS,
  COLUMNS,
  pictureCount,
  PICTURES_PER_SECOND,
  ROWS,
} from "../appliance/app/doctor/clips/clips.ts";
import { run, runTool } from "./run.ts";

/** Each is committed, and carried in every executable. */
const MAX_BYTES: number = 300_000;

/** Broadcast profiles, with B-frames, so that a decoder has to reorder. */
const ENCODERS: Record<Clip["codec"], string> = {
  mpeg2video: "-c:v mpeg2video -q:v 2 -g 12 -bf 2 -flags +ilme+ildct -top 1 -colorspace bt470bg",
  h264: "-c:v libx264 -preset fast -profile:v high -level 4.0 -qp 16 -g 25 -bf 2 -b_strategy 0 " +
    "-sc_threshold 0 -flags +ilme+ildct -x264-params tff=1 -colorspace bt709",
  hevc: "-c:v libx265 -preset veryfast -colorspace bt709 " +
    "-x265-params qp=16:keyint=25:scenecut=0:bframes=2:b-adapt=0:open-gop=0:info=0:log-level=error",
};

/** Planar 4:4:4, with one pixel for each cell. */
function smallPictures(clip: Clip): Uint8Array {
  return Uint8Array.from({ length: pictureCount(clip) * 3 * CELL_COUNT }, (_, index): number => {
    const [cell, plane] = [index % CELL_COUNT, Math.floor(index / CELL_COUNT)];
    return cellColour(cell, cell <= Math.floor(plane / 3))[plane % 3];
  });
}

async function makeClip(clip: Clip, output: string): Promise<void> {
  const input = await Deno.makeTempFile();
  try {
    await Deno.writeFile(input, smallPictures(clip));
    const fields = clip.interlaced ? ",tinterlace=interleave_top,setfield=tff" : "";
    const filters = `scale=${clip.width}:${clip.height}:flags=neighbor,format=yuv420p${fields},setdar=16/9`;
    await run("ffmpeg", [
      ...`-v error -y -f rawvideo -pix_fmt yuv444p -s ${COLUMNS}x${ROWS} -r ${PICTURES_PER_SECOND}`.split(
        " ",
      ),
      ...["-i", input, "-vf", filters, ...ENCODERS[clip.codec].split(" ")],
      ...["-color_range", "tv", "-fflags", "+bitexact", "-f", "mpegts", output],
    ]);
  } finally {
    await Deno.remove(input);
  }
}

await runTool(async (): Promise<void> => {
  for (const clip of CLIPS) {
    const output = `${
      Deno.args[0] ?? `${import.meta.dirname}/../appliance/app/doctor/clips`
    }/${clip.name}.m2t`;
    await makeClip(clip, output);
    const { size } = await Deno.stat(output);
    if (size > MAX_BYTES) throw new Error(`${output} has ${size} bytes, over the limit of ${MAX_BYTES}`);
    console.error(`Made ${output}: ${size} bytes.`);
  }
});
