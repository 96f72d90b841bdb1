// A clip whose DVB subtitles ffmpeg encodes. It cannot make bitmaps from text, so they start as Blu-ray's PGS.
import { concat, uint16 } from "../transport/multiplexer.ts";
import { ffmpeg } from "./programs.ts";

/** Y, Cr, Cb and alpha. The colour of "shade" is white too. */
const COLOURS = { white: [235, 128, 128, 255], black: [16, 128, 128, 255], shade: [235, 128, 128, 128] };

function pgsOf(boxes, [canvasWidth, canvasHeight]) {
  const words = (...values) => values.flatMap(uint16);
  const displaySet = (seconds, objects, ...segments) => {
    const ticks = Math.round(seconds * 90_000);
    const composition = [0x16, ...words(canvasWidth, canvasHeight), 0x10, 0, 0, 0x80, 0, 0, ...objects];
    return [composition, ...segments, [0x80]].map(([type, ...body]) =>
      concat([0x50, 0x47], words(ticks >>> 16, ticks, 0, 0), [type], words(body.length), body)
    );
  };
  return concat(
    ...boxes.flatMap(({ from, to, x = 100, y = 400, width = 400, height = 60, colour = "white" }) => {
      const rows = Array(height).fill([0, ...uint16(0xc000 | width), 1, 0, 0]).flat();
      const object = [0x15, 0, 0, 0, 0xc0, 0, ...words(rows.length + 4, width, height), ...rows];
      return [
        ...displaySet(from, [1, ...words(0, 0, x, y)], [0x14, 0, 0, 1, ...COLOURS[colour]], object),
        ...displaySet(to, [0]),
      ];
    }),
  );
}

/**
 * Black 320×180 pictures with sound. `tracks` has, by language, plain boxes in the order of time:
 * `{ from, to }` in seconds from the first picture and, if wished, `x`, `y`, `width`, `height` and `colour`.
 */
export async function makeSubtitledClip(path, {
  seconds = 2,
  canvas = [720, 576],
  tracks = { eng: [{ from: 0.4, to: 1.6 }] },
  mux = "",
} = {}) {
  const languages = Object.keys(tracks);
  const each = (options) => languages.map(options).join(" ");
  for (const language of languages) {
    await Deno.writeFile(`${path}.${language}.sup`, pgsOf(tracks[language], canvas));
  }
  await ffmpeg(
    `-copyts -f lavfi -i color=black:s=320x180:r=25:d=${seconds} -f lavfi -i sine=r=48000:d=${seconds}
    ${each((language) => `-fix_sub_duration -i ${path}.${language}.sup`)} -map 0 -map 1
    ${each((language, index) => `-map ${index + 2} -metadata:s:s:${index} language=${language}`)}
    -c:v mpeg2video -g 12 -c:a mp2 -c:s dvbsub -max_interleave_delta 0 ${mux} -f mpegts`,
    path,
  );
  for (const language of languages) await Deno.remove(`${path}.${language}.sup`);
  return path;
}
