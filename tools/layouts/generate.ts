// Writes ffi/layouts/<library>_<major>.json, for every FFmpeg release and for the other installed libraries.
// Given include folders, it writes only the layouts of the FFmpeg in each.
import { existsSync } from "node:fs";
import { runTool } from "../run.ts";
import { ffmpegHeaders, ORIGINS } from "./ffmpeg_headers.ts";
import { measure, type Toolchain, type WantedLibrary } from "./measure.ts";
import { WANTED } from "./wanted.ts";
import { WANTED_FFMPEG } from "./wanted_ffmpeg.ts";

async function write(library: WantedLibrary, toolchain?: Toolchain): Promise<void> {
  const { major, layout } = await measure(library, toolchain);
  const path = `ffi/layouts/${library.name}_${major}.json`;
  await Deno.writeTextFile(new URL(`../../${path}`, import.meta.url), `${JSON.stringify(layout, null, 2)}\n`);
  console.error(path);
}

await runTool(async (): Promise<void> => {
  const includeFolders = [...Deno.args];
  if (includeFolders.length === 0) {
    for (const library of WANTED) if (!WANTED_FFMPEG.includes(library)) await write(library);
    for (const name of Object.keys(ORIGINS)) includeFolders.push(await ffmpegHeaders(name));
  }
  for (const folder of includeFolders) {
    // The compiler would quietly take the installed headers instead.
    if (!existsSync(`${folder}/libavcodec/avcodec.h`)) {
      throw new Error(`There is no libavcodec/avcodec.h in ${folder}: name FFmpeg's include folder`);
    }
    for (const library of WANTED_FFMPEG) await write(library, { flags: [`-I${folder}`] });
  }
});
